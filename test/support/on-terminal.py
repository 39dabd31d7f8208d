"""Runs a program on a pseudo-terminal, and joins that to the standard input and output: on-terminal.py COLUMNS ROWS PROGRAM…"""
import fcntl
import os
import select
import struct
import sys
import termios

columns, rows = map(int, sys.argv[1:3])
pid, terminal = os.forkpty()
if pid == 0:
    fcntl.ioctl(0, termios.TIOCSWINSZ, struct.pack("HHHH", rows, columns, 0, 0))
    os.execv(sys.argv[3], sys.argv[3:])

os.set_blocking(terminal, False)
unsent = b""
while True:
    readable, writable, _ = select.select([0, terminal], [terminal] if unsent else [], [])
    if 0 in readable:
        typed = os.read(0, 65536)
        if not typed:
            break
        unsent += typed
    try:
        if writable:
            unsent = unsent[os.write(terminal, unsent):]
        if terminal in readable:
            shown = os.read(terminal, 65536)
            if not shown:
                break
            sys.stdout.buffer.write(shown)
            sys.stdout.buffer.flush()
    except BlockingIOError:
        continue
    except OSError:
        # This is how Linux says that the program has closed the terminal.
        break

# To a program that still runs, this is a hang-up.
os.close(terminal)
status = os.waitpid(pid, 0)[1]
sys.exit(os.WEXITSTATUS(status) if os.WIFEXITED(status) else 128 + os.WTERMSIG(status))
