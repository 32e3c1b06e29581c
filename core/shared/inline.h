/* For helpers whose constant arguments select the code that is generated. */
#ifndef FEP3M_INLINE_H
#define FEP3M_INLINE_H

#define INLINE static inline __attribute__((always_inline))

#endif
