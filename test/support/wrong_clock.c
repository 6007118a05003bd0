/* Preloaded, it puts a process's system clock OFFSET_S off: Linux has no namespace for that. */
#define _GNU_SOURCE
#include <pthread.h>
#include <semaphore.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

int clock_gettime(clockid_t clock, struct timespec *now) {
  int status = syscall(SYS_clock_gettime, clock, now);
  if (status == 0 && clock == CLOCK_REALTIME) now->tv_sec += OFFSET_S;
  return status;
}

/* Fast DDS's shared memory takes its deadlines from this one. Left true, they would all be over
   once they were put right below, and its threads would spin on every core. */
int gettimeofday(struct timeval *now, void *zone) {
  int status = syscall(SYS_gettimeofday, now, zone);
  if (status == 0) now->tv_sec += OFFSET_S;
  return status;
}

/* A deadline on the wrong clock must be put right for the kernel, or a wait that times out would
   last OFFSET_S too long. */
static struct timespec for_kernel(clockid_t clock, const struct timespec *deadline) {
  struct timespec right = *deadline;
  if (clock == CLOCK_REALTIME) right.tv_sec -= OFFSET_S;
  return right;
}

int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                           const struct timespec *deadline) {
  /* The condition's clock cannot be asked for, and only the system clock reads so high. */
  clockid_t clock = deadline->tv_sec > 1000000000 ? CLOCK_REALTIME : CLOCK_MONOTONIC;
  struct timespec right = for_kernel(clock, deadline);
  return pthread_cond_clockwait(condition, mutex, clock, &right);
}

int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *deadline) {
  struct timespec right = for_kernel(CLOCK_REALTIME, deadline);
  return pthread_mutex_clocklock(mutex, CLOCK_REALTIME, &right);
}

int sem_timedwait(sem_t *semaphore, const struct timespec *deadline) {
  struct timespec right = for_kernel(CLOCK_REALTIME, deadline);
  return sem_clockwait(semaphore, CLOCK_REALTIME, &right);
}
