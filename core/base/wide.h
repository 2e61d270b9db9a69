#pragma once

// Compiles a hot function twice, and picks the AVX2 copy at run time where the CPU has it.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define JOBCAST_WIDE __attribute__((target_clones("avx2", "default"), flatten))
#else
#define JOBCAST_WIDE
#endif
