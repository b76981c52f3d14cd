/* Counts the lines, words and bytes of a file, or of standard input. */
#include <ctype.h>
#include <stdio.h>

int main(int argc, char **argv) {
  FILE *input = argc > 1 ? fopen(argv[1], "r") : stdin;
  if (!input) {
    perror(argv[1]);
    return 1;
  }
  long long lines = 0, words = 0, bytes = 0;
  for (int last = ' ', c; (c = getc(input)) != EOF; last = c) {
    lines += c == '\n';
    words += isspace(last) && !isspace(c);
    bytes++;
  }
  printf("%lld %lld %lld\n", lines, words, bytes);
}
