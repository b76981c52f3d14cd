/* Reads the floppy's first sector through the assignment's calls, and prints what it says. */
#include <pso.h>
#include <stdio.h>

enum { TYPE_AT = 54, SIGNATURE_AT = 510 };

int main(void) {
  int disk = pso_open("/fdd0", PSO_READ);
  if (disk < 0) return 1;

  char type[5];
  pso_seek(disk, TYPE_AT);
  pso_read(disk, type, sizeof type);

  unsigned char signature[2];
  pso_seek(disk, SIGNATURE_AT);
  pso_read(disk, signature, sizeof signature);

  printf("%.5s, signature %02x %02x\n", type, signature[0], signature[1]);
  printf("a write gives %d\n", pso_write(disk, "x", 1));
  return pso_close(disk);
}
