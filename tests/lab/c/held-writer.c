/* Opens a node once, and writes a control for each line "ID VALUE" on standard input. No open or
 * close comes near a write, so only a control event can tell of it. */
#include <fcntl.h>
#include <linux/videodev2.h>
#include <stdio.h>
#include <sys/ioctl.h>

int main(int count, char **arguments)
{
    struct v4l2_control control;
    int node = count == 2 ? open(arguments[1], O_RDWR) : -1;

    while (node >= 0 && scanf("%x %d", &control.id, &control.value) == 2)
        if (ioctl(node, VIDIOC_S_CTRL, &control) < 0)
            return 1;
    return node < 0;
}
