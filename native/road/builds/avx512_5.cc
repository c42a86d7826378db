#define CIDC_ISA avx512_5
#define CIDC_SPAN 5
#include "road/builds/avx512.h"
