"""A worker as a new program. Its argument is the descriptor of its channel to the judge."""

import sys

from judge.engine.worker.life import live

live(int(sys.argv[1]))
