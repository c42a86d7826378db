// Every MAC and estimator. A header named here registers its part.
#include "estimator/exact.h"
#include "estimator/table.h"
#include "mac/always_back_off.h"
#include "mac/cidc.h"
#include "mac/dcf.h"
#include "mac/edca.h"
#include "mac/rule.h"
