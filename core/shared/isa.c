#include "shared/isa.h"

#include <stdbool.h>

#ifndef FEP3M_WIDEST_CHOICE
#define FEP3M_WIDEST_CHOICE FEP3M_ISA_AVX512
#endif

static fep3m_isa best_isa(void) {
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return FEP3M_ISA_PORTABLE;
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")
               ? FEP3M_ISA_AVX512
               : FEP3M_ISA_AVX2;
#else
    return FEP3M_ISA_PORTABLE;
#endif
}

static bool can_run(fep3m_isa isa) {
#ifdef FEP3M_EMULATE_AVX512 /* a test build: 512-bit vectors made of AVX2 instructions */
    isa = isa == FEP3M_ISA_AVX512 ? FEP3M_ISA_AVX2 : isa;
#endif
    return isa <= best_isa();
}

fep3m_code isa_resolve(fep3m_isa *isa, Status *status) {
    if (*isa > FEP3M_ISA_AVX512)
        return FAIL(status, FEP3M_ERROR_ARGUMENT, "isa %d is unknown: use a value of fep3m_isa",
                    (int)*isa);
    if (!can_run(*isa))
        return FAIL(status, FEP3M_ERROR_UNSUPPORTED,
                    "this CPU lacks %s: leave the instruction set to the automatic choice",
                    *isa == FEP3M_ISA_AVX512 ? "AVX-512" : "AVX2");
    if (*isa == FEP3M_ISA_AUTO)
        *isa = best_isa() < FEP3M_WIDEST_CHOICE ? best_isa() : FEP3M_WIDEST_CHOICE;
    return FEP3M_OK;
}
