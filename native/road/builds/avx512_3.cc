#define CIDC_ISA avx512_3
#define CIDC_SPAN 3
#include "road/builds/avx512.h"
