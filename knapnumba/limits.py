"""The stated limits. Together they keep every total of weights or profits below 2**62."""

MAX_VALUE = 10**12
MAX_ITEMS = 4_000_000
MAX_CAPACITY = MAX_ITEMS * MAX_VALUE
MAX_COUNT = 2**63 - 1

# A step of work takes about as long as one node of a plain walk, a few nanoseconds.
DEFAULT_MAX_WORK = 500_000_000
DEFAULT_MAX_MEMORY = 256  # MiB for each thread
MAX_MEMORY = 2**20

MAX_POPULATION_ITEMS = 50_000_000  # individuals times items, in a search
MAX_SEED = 2**63 - 1
MAX_THREADS = 4096
DEFAULT_TIMEOUT = 10.0  # seconds for one run of a program
