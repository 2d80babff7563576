"""The stated limits."""

# Of an instance's weights, and of its profits. Two such totals can be added within 64 bits.
MAX_TOTAL = MAX_CAPACITY = 4 * 10**18
MAX_VALUE = 10**18  # in a search, whose steps may go several times as far before they are clamped
MAX_ITEMS = 4_000_000
MAX_COUNT = 2**63 - 1
RATIO_SCALE = 10**6  # a ratio of two counts is a fitness in millionths

# A step of work takes about as long as one node of a plain walk, a few nanoseconds.
DEFAULT_MAX_WORK = 500_000_000
DEFAULT_MAX_MEMORY = 256  # MiB for each thread
MAX_MEMORY = 2**20

MAX_POPULATION_ITEMS = 50_000_000  # individuals times items, in a search
MAX_SEED = 2**63 - 1
MAX_THREADS = 4096
DEFAULT_TIMEOUT = 10.0  # seconds for one run of a program
