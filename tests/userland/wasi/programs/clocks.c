/* Clocks, random bytes and poll_oneoff. */
#include "check.h"

#define MONOTONIC __WASI_CLOCKID_MONOTONIC
#define REALTIME __WASI_CLOCKID_REALTIME
#define MILLISECOND 1000000ULL
#define HOUR (3600000 * MILLISECOND)

static __wasi_timestamp_t now(int clock) {
  __wasi_timestamp_t time = 0;
  OK(__wasi_clock_time_get(clock, 1, &time));
  return time;
}

static void clocks(void) {
  __wasi_timestamp_t value;
  for (int clock = 0; clock < 4; clock++) {
    OK(__wasi_clock_res_get(clock, &value));
    TRUE(value > 0);
    value = now(clock);
    TRUE(now(clock) >= value);
  }
  TRUE(now(REALTIME) > 50 * 365 * 24 * HOUR);
  FAILS(__wasi_clock_res_get(4, &value), INVAL);
  FAILS(__wasi_clock_time_get(4, 0, &value), INVAL);
  OK(__wasi_sched_yield());
}

static void random_bytes(void) {
  static uint8_t bytes[1500000];
  OK(__wasi_random_get(bytes, 0));
  OK(__wasi_random_get(bytes, sizeof bytes));
  int zeros = 0;
  for (int i = 0; i < sizeof bytes; i++) zeros += !bytes[i];
  TRUE(zeros > sizeof bytes / 512 && zeros < sizeof bytes / 128);
}

static __wasi_subscription_t timer(int id, int clock, __wasi_timestamp_t timeout, int flags) {
  return (__wasi_subscription_t){id, {__WASI_EVENTTYPE_CLOCK, {.clock = {clock, timeout, 0, flags}}}};
}

static __wasi_subscription_t watch(int id, int type, int of) {
  return (__wasi_subscription_t){id, {type, {.fd_read = {of}}}};
}

static __wasi_event_t events[2];

static int await(__wasi_subscription_t a, __wasi_subscription_t b) {
  __wasi_size_t count;
  int error = __wasi_poll_oneoff((__wasi_subscription_t[]){a, b}, events, 2, &count);
  return error ? -error : count;
}

static void timers(void) {
  __wasi_timestamp_t start = now(MONOTONIC);
  EQUAL(await(timer(1, MONOTONIC, HOUR, 0), timer(2, MONOTONIC, 20 * MILLISECOND, 0)), 1);
  EQUAL(events[0].userdata, 2);
  EQUAL(events[0].type, __WASI_EVENTTYPE_CLOCK);
  OK(events[0].error);
  TRUE(now(MONOTONIC) - start >= 15 * MILLISECOND);
  start = now(REALTIME);
  EQUAL(await(timer(1, REALTIME, start + 20 * MILLISECOND, 1), timer(2, MONOTONIC, HOUR, 0)), 1);
  EQUAL(events[0].userdata, 1);
  TRUE(now(REALTIME) - start >= 15 * MILLISECOND);
  __wasi_size_t count;
  FAILS(__wasi_poll_oneoff(&(__wasi_subscription_t){0}, events, 0, &count), INVAL);
}

static void descriptors(void) {
  __wasi_subscription_t patience = timer(9, MONOTONIC, 500 * MILLISECOND, 0);
  EQUAL(await(patience, watch(1, __WASI_EVENTTYPE_FD_WRITE, 1)), 1);
  EQUAL(events[0].userdata, 1);
  EQUAL(events[0].type, __WASI_EVENTTYPE_FD_WRITE);
  OK(events[0].error);
  EQUAL(await(patience, watch(2, __WASI_EVENTTYPE_FD_READ, UNUSED_FD)), 1);
  FAILS(events[0].error, BADF); // node: tells no error
  FAILS(-await(patience, watch(3, 7, 1)), INVAL);
  int file = create("f", "abcdef");
  EQUAL(seek(file, 2, SEEK_SET), 2);
  EQUAL(await(watch(4, __WASI_EVENTTYPE_FD_READ, file), watch(5, __WASI_EVENTTYPE_FD_WRITE, file)), 2); // node: EPERM
  EQUAL(events[0].fd_readwrite.nbytes, 4); // node: EPERM
  EQUAL(events[1].userdata, 5); // node: EPERM
}

CASES(clocks, random_bytes, timers, descriptors)
