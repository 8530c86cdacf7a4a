/* Preloaded into a server, it sets the wall clock back by as many seconds as a file has bytes. */
#define _GNU_SOURCE
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <time.h>

int gettimeofday(struct timeval *restrict result, void *restrict zone) {
    struct timespec now;
    struct stat shift = {0};
    (void)zone;
    clock_gettime(CLOCK_REALTIME, &now);
    stat(getenv("CLOCK_SHIFT_FILE"), &shift);
    *result = (struct timeval){now.tv_sec - shift.st_size, now.tv_nsec / 1000};
    return 0;
}
