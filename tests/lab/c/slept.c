/* Preloaded, adds a minute of sleep to the boot-time clock once the file $SLEPT exists. */
#define _GNU_SOURCE
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

int clock_gettime(clockid_t clock, struct timespec *time)
{
	int result = syscall(SYS_clock_gettime, clock, time);

	if (clock == CLOCK_BOOTTIME && !access(getenv("SLEPT"), F_OK))
		time->tv_sec += 60;
	return result;
}
