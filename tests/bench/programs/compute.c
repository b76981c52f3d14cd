/* Only computes: `compute ROUNDS` sieves primes and multiplies matrices. It prints "MS CHECKSUM". */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { LIMIT = 1 << 20, SIDE = 128 };

static char composite[LIMIT];
static double a[SIDE][SIDE], b[SIDE][SIDE];

static double milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

/* The engine optimises a function only between calls, so the work is many short ones. */
__attribute__((noinline)) static unsigned one_round(unsigned sum) {
  memset(composite, 0, sizeof composite);
  for (int n = 2; n < LIMIT; n++) {
    if (composite[n]) continue;
    sum = sum * 31 + n;
    for (int multiple = 2 * n; multiple < LIMIT; multiple += n) composite[multiple] = 1;
  }
  for (int i = 0; i < SIDE * SIDE; i++) a[i / SIDE][i % SIDE] = (sum + i) % 17;
  for (int i = 0; i < SIDE; i++) {
    for (int j = 0; j < SIDE; j++) {
      b[i][j] = 0;
      for (int k = 0; k < SIDE; k++) b[i][j] += a[i][k] * a[k][j];
      sum += b[i][j];
    }
  }
  return sum;
}

int main(int argc, char **argv) {
  if (argc != 2) return 2;
  unsigned sum = 1;
  double start = milliseconds();
  for (int rounds = atoi(argv[1]); rounds > 0; rounds--) sum = one_round(sum % 1000003);
  printf("%.1f %u\n", milliseconds() - start, sum);
}
