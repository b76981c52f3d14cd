/* `ping_pong COUNT` sends a byte to a child and back, again and again. It prints "MS RIGHT_ANSWERS". */
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static int there[2], back[2];

static int exchange(char value) {
  char byte = value;
  return write(there[1], &byte, 1) == 1 && read(back[0], &byte, 1) == 1 && byte == value + 1;
}

int main(int argc, char **argv) {
  if (argc != 2 || pipe(there) || pipe(back)) return 2;
  if (fork() == 0) {
    close(there[1]);
    for (char byte; read(there[0], &byte, 1) == 1;) {
      byte++;
      if (write(back[1], &byte, 1) != 1) return 1;
    }
    return 0;
  }
  exchange(0); /* The child's start is not counted. */
  int right = 0;
  struct timespec start, end;
  clock_gettime(CLOCK_MONOTONIC, &start);
  for (int left = atoi(argv[1]); left > 0; left--) right += exchange(left % 100);
  clock_gettime(CLOCK_MONOTONIC, &end);
  printf("%f %d\n", (end.tv_sec - start.tv_sec) * 1e3 + (end.tv_nsec - start.tv_nsec) / 1e6, right);
  close(there[1]);
  wait(NULL);
}
