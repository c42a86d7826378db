#define CIDC_ISA avx2_3
#define CIDC_SPAN 3
#include "road/builds/avx2.h"
