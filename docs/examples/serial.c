/* Greets whoever is on COM1, and then sends back in capitals all that they send. */
#include <ctype.h>
#include <pso.h>

int main(void) {
  int port = pso_open("/serial0", PSO_READ | PSO_WRITE);
  if (port < 0) return 1;
  pso_write(port, "Say something\r\n", 15);

  char text[80];
  for (int count; (count = pso_read(port, text, sizeof text)) > 0;) {
    for (int i = 0; i < count; i++) text[i] = toupper((unsigned char)text[i]);
    pso_write(port, text, count);
  }
  return pso_close(port);
}
