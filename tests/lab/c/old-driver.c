/* Preloaded, makes any V4L2 driver look as old as $OLD_DRIVER says:
 * no-extended-query, no-extended-calls or no-next-flag, each lacking more than the one before;
 * or no-defaults, which answers a request for default values with the current ones. */
#define _GNU_SOURCE
#include <errno.h>
#include <linux/videodev2.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int refuse(int error)
{
	errno = error;
	return -1;
}

int ioctl(int fd, unsigned long request, void *argument)
{
	const char *age = getenv("OLD_DRIVER");
	int is_extended = request == VIDIOC_G_EXT_CTRLS || request == VIDIOC_S_EXT_CTRLS ||
			  request == VIDIOC_TRY_EXT_CTRLS;

	if (!strcmp(age, "no-defaults")) {
		struct v4l2_ext_controls *controls = argument;

		if (request == VIDIOC_G_EXT_CTRLS && controls->which == V4L2_CTRL_WHICH_DEF_VAL)
			controls->which = V4L2_CTRL_WHICH_CUR_VAL;
		return syscall(SYS_ioctl, fd, request, argument);
	}
	if (request == VIDIOC_QUERY_EXT_CTRL || (is_extended && strcmp(age, "no-extended-query")))
		return refuse(ENOTTY);
	if (request == VIDIOC_QUERYCTRL && !strcmp(age, "no-next-flag") &&
	    ((struct v4l2_queryctrl *)argument)->id & V4L2_CTRL_FLAG_NEXT_CTRL)
		return refuse(EINVAL);
	return syscall(SYS_ioctl, fd, request, argument);
}
