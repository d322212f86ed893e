// For native-constant-time.test.ts. Runs the AVX2 kernels one instruction at a time, and prints a hash of the place of
// every instruction, the flags and all general registers. Branches and addresses come from those, but for gathers and
// masked moves, which the test rules out. So where the hashes agree, none has differed between those residues.
#define _GNU_SOURCE
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>

#include "kernels.h"

#define LONGEST 8192
#define PRIME 1073479681
// More than fit a sum before it makes room.
#define TERMS 26
#define TRAP_FLAG "0x100"

static Word x[LONGEST], y[LONGEST], out[MAX_ROWS][LONGEST], powers[LONGEST], quotients[LONGEST], table[LONGEST], scalars[TERMS];
static Term terms[TERMS];
static Row rows[MAX_ROWS];
static const Kernels *const kernels = &avx2_kernels;
static char signal_stack[1 << 16];
static size_t n;
static volatile uint64_t hash, steps, sink;

static void note_step(int signal, siginfo_t *info, void *context) {
  const greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
  for (int i = REG_R8; i <= REG_EFL; i++) {
    hash = (hash ^ registers[i]) * 0x9e3779b97f4a7c15;
    hash ^= hash >> 29;
  }
  steps++;
}

static void transforms(void) {
  kernels->ntt(out[0], x, n, PRIME, (Twiddles){powers, quotients});
  kernels->inverse_ntt(out[0], x, n, PRIME, (Twiddles){powers, quotients}, 5);
}

static void others(void) {
  kernels->add(out[0], x, y, n, PRIME);
  kernels->multiply(out[0], x, n, PRIME, 5);
  kernels->sum_products(out[0], n, PRIME, terms, TERMS / 2, TERMS, 5);
  for (int height = 1; height <= MAX_ROWS; height++) kernels->combine_rows(n, terms, TERMS, rows, height);
  kernels->round_fractions(out[0], 0, n, terms, 2);
  kernels->permute(out[0], x, n, table);
}

// What must be found out.
static void leaky(void) { sink = table[x[1] % n]; }

// The general registers and 16 KiB of stack begin as zeros, so nothing is left over from the last time.
static __attribute__((noinline)) void trace(void (*work)(void)) {
  hash = steps = 0;
  __asm__ volatile(
      "mov %%rsp, %%rbx; sub $128, %%rsp; and $-16, %%rsp; push %%rbp; push %%rbx\n"
      "mov %%rax, %%rbx; lea -16384(%%rsp), %%rdi; mov $16384, %%ecx; xor %%eax, %%eax; rep stosb; mov %%rbx, %%rax\n"
      ".irp r, rbx, rcx, rdx, rsi, rdi, rbp, r8, r9, r10, r11, r12, r13, r14, r15; xor %%\\r, %%\\r; .endr\n"
      "pushf; orq $" TRAP_FLAG ", (%%rsp); popf; call *%%rax\n"
      "pushf; andq $~" TRAP_FLAG ", (%%rsp); popf; pop %%rbx; pop %%rbp; mov %%rbx, %%rsp"
      : "+a"(work)
      :
      : "rbx", "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15", "memory", "cc");
}

// Arguments: what to run, and the length.
int main(int count, char **arguments) {
  const char *name = arguments[1];
  void (*work)(void) = strcmp(name, "transforms") == 0 ? transforms : strcmp(name, "others") == 0 ? others : leaky;
  n = atoi(arguments[2]);
  for (size_t i = 0; i < n; i++) {
    powers[i] = (i * i * 987654321 + 1) % PRIME;
    quotients[i] = ((uint64_t)powers[i] << 32) / PRIME;
    table[i] = 4 * (n - 1 - i);
  }
  for (int i = 0; i < TERMS; i++) terms[i] = (Term){i % 2 ? x : y, y, scalars[i] = PRIME - 1 - i};
  for (int i = 0; i < MAX_ROWS; i++) rows[i] = (Row){out[i], PRIME, scalars};
  sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, NULL);
  sigaction(SIGTRAP, &(struct sigaction){.sa_sigaction = note_step, .sa_flags = SA_SIGINFO | SA_ONSTACK}, NULL);
  for (int kind = 0; kind < 3; kind++) {
    for (size_t i = 0; i < n; i++) {
      x[i] = kind == 0 ? 0 : kind == 1 ? PRIME - 1 : (i * i * i * 123456789 + 77) % PRIME;
      y[i] = kind < 2 ? x[i] : (i * i * 555555555 + 3) % PRIME;
    }
    trace(work);
    printf("%lu %lx\n", steps, hash);
  }
}
