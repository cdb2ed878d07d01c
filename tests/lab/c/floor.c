/* The least that setting controls can cost: floor NODE ID VALUE [ID VALUE]... */
#include <fcntl.h>
#include <linux/videodev2.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>

int main(int count, char **arguments)
{
	int fd = open(arguments[1], O_RDWR);

	for (int i = 2; i + 1 < count; i += 2) {
		struct v4l2_control control = { strtoul(arguments[i], NULL, 0), atoi(arguments[i + 1]) };

		if (ioctl(fd, VIDIOC_S_CTRL, &control)) {
			perror(arguments[i]);
			return 1;
		}
	}
	return 0;
}
