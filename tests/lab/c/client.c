/* A camera program that does as it is told: client NODE STEP...
 *
 *   set=ID,VALUE  write a control        record    take record priority
 *   queue         get and queue buffers  start     queue, if need be, and stream
 *   frames=N      take N frames, and print the first byte of each on one line
 *   stop          end the stream         sleep=MS
 *   until=FILE    go on, streaming or not, until the file exists
 */
#include <fcntl.h>
#include <linux/videodev2.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#define BUFFERS 4
#define CALL(request, argument) \
	do { if (ioctl(fd, request, argument)) { perror(#request); exit(1); } } while (0)

static int fd, is_queued, is_streaming, type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
static unsigned char *frames[BUFFERS];

static void queue(void)
{
	struct v4l2_requestbuffers request = { .count = BUFFERS, .type = type, .memory = V4L2_MEMORY_MMAP };

	if (!frames[0])
		CALL(VIDIOC_REQBUFS, &request);
	for (int i = 0; i < BUFFERS && !is_queued; i++) {
		struct v4l2_buffer buffer = { .index = i, .type = type, .memory = V4L2_MEMORY_MMAP };

		CALL(VIDIOC_QUERYBUF, &buffer);
		if (!frames[i])
			frames[i] = mmap(NULL, buffer.length, PROT_READ, MAP_SHARED, fd, buffer.m.offset);
		CALL(VIDIOC_QBUF, &buffer);
	}
	is_queued = 1;
}

static int take_frame(void)
{
	struct v4l2_buffer buffer = { .type = type, .memory = V4L2_MEMORY_MMAP };
	int first;

	CALL(VIDIOC_DQBUF, &buffer);
	first = frames[buffer.index][0];
	CALL(VIDIOC_QBUF, &buffer);
	return first;
}

int main(int count, char **arguments)
{
	fd = open(arguments[1], O_RDWR);
	for (int i = 2; i < count; i++) {
		const char *step = arguments[i];
		struct v4l2_control control;
		int number = V4L2_PRIORITY_RECORD;

		if (sscanf(step, "set=%i,%i", (int *)&control.id, &control.value) == 2) {
			CALL(VIDIOC_S_CTRL, &control);
		} else if (!strcmp(step, "record")) {
			CALL(VIDIOC_S_PRIORITY, &number);
		} else if (!strcmp(step, "queue")) {
			queue();
		} else if (!strcmp(step, "start")) {
			queue();
			CALL(VIDIOC_STREAMON, &type);
			is_streaming = 1;
		} else if (!strcmp(step, "stop")) {
			CALL(VIDIOC_STREAMOFF, &type);
			is_queued = is_streaming = 0;
		} else if (sscanf(step, "frames=%i", &number) == 1) {
			while (number--)
				printf("%d%c", take_frame(), number ? ' ' : '\n');
			fflush(stdout);
		} else if (sscanf(step, "sleep=%i", &number) == 1) {
			usleep(number * 1000);
		} else if (!strncmp(step, "until=", 6)) {
			while (access(step + 6, F_OK))
				is_streaming ? take_frame() : usleep(20000);
		} else {
			fprintf(stderr, "unknown step: %s\n", step);
			return 2;
		}
	}
	return 0;
}
