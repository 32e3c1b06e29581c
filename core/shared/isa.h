/* Run-time choice among the copies of a kernel that shared/vector.h describes. */
#ifndef FEP3M_ISA_H
#define FEP3M_ISA_H

#include "shared/status.h"

#include <stdbool.h>

/* ISA_DECLARE(Type, name) declares every copy of the kernel `name` of function type `Type`;
 * ISA_SELECT(name, isa) is the copy for an instruction set that isa_resolve has returned. */
#ifdef __x86_64__
#define ISA_DECLARE(Type, name) Type name##_portable, name##_avx2, name##_avx512
#define ISA_SELECT(name, isa)                                                                      \
    ((isa) == FEP3M_ISA_AVX512 ? name##_avx512                                                     \
     : (isa) == FEP3M_ISA_AVX2 ? name##_avx2                                                       \
                               : name##_portable)
#else
#define ISA_DECLARE(Type, name) Type name##_portable
#define ISA_SELECT(name, isa) ((void)(isa), name##_portable)
#endif

/* The same for a kernel of shared/reals.h. */
#define REAL_DECLARE(Type, name)                                                                   \
    ISA_DECLARE(Type, name##_single);                                                              \
    ISA_DECLARE(Type, name##_double)
#define REAL_SELECT(name, isa, single)                                                             \
    ((single) ? ISA_SELECT(name##_single, isa) : ISA_SELECT(name##_double, isa))

/* `count` rounded up to whole vectors. */
static inline int isa_padded(fep3m_isa isa, bool single, int count) {
    const int lanes = (isa == FEP3M_ISA_AVX512 ? 8 : isa == FEP3M_ISA_AVX2 ? 4 : 2) << single;
    return (count + lanes - 1) / lanes * lanes;
}

/* Replaces FEP3M_ISA_AUTO by the best set of this CPU; refuses a set that it lacks. */
fep3m_code isa_resolve(fep3m_isa *isa, Status *status);

#endif
