#define CIDC_ISA avx512
#define CIDC_SPAN 0
#include "road/builds/avx512.h"
