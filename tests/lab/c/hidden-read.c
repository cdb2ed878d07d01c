/* Preloaded, hides that a driver has read(), as Jetson's does. Its poll still starts a capture. */
#include <linux/videodev2.h>
#include <sys/syscall.h>
#include <unistd.h>

int ioctl(int fd, unsigned long request, void *argument)
{
	int result = syscall(SYS_ioctl, fd, request, argument);

	if (!result && (unsigned)request == VIDIOC_QUERYCAP) {
		struct v4l2_capability *answer = argument;

		answer->capabilities &= ~V4L2_CAP_READWRITE;
		answer->device_caps &= ~V4L2_CAP_READWRITE;
	}
	return result;
}
