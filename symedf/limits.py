"""Every size limit, in one place. docs/reference/limits.md explains them."""

# Input
NETWORK_BYTES = 4 * 2**20
TABLE_BYTES = 2**30
NESTING = 20
DIGITS = 100
EXPONENT = 100
STATE_EXPONENT = 324  # a state may be any double
NAME_LENGTH = 200
STATIONS = 1_000
VISITS = 20_000
SERVERS = 10_000  # at one station
SHEET_COLUMNS = 256
TITLE_ROWS = 50  # above the header of a sheet or a log
UNPACKED_BYTES = 16 * 2**20  # of an xlsx file
LOG_LINE_BYTES = 2**20

# Tables
NODES = 400  # stations plus distinct deadlines
REGIONS = 250_000
CODE_REGIONS = 20_000  # in generated code, LaTeX and maps
DETAILED_REGIONS = 1_000  # tables up to this size also carry their inequalities in the state
CLOSED_FORM_CELLS = 500_000  # regions times stations
CLOSED_FORM_TERMS = 2_000  # in one frontier
CURVED_SYMBOLS = 5_000  # in one closed form of a curved table
CURVED_DEPTH = 10  # formulas, one inside another, in such a closed form
CURVED_NESTING = 70  # brackets, in a saved formula of a curved table
RESULT_DIGITS = 4_000  # in one exact number that is written out
VERTICES = 50_000
PRINTED_VERTICES = 1_000
MAPPED_VERTICES = 200  # regions; the maps of a larger table leave its vertices unnamed
PAGE_REGIONS = 1_000  # the explorer of a larger table does not list it
PAGE_SYMBOLS = 100_000  # in all the explorer's closed forms; past that it has the nested ones

# What eval adds to the frontiers
NAMED_REGIONS = 20_000
NAMED_VISITS = 150
HEADROOM_WORK = 300_000  # stations times visits

# Station orders
LISTED_ORDERS = 100_000
COUNTED_SUBSETS = 200_000

# Simulation
SCV = 1_000  # beyond it, nearly every gamma variate rounds to zero
REPLICATIONS = 10_000
SIMULATED_QUEUE = 10**9
SIMULATED_SERVICES = 5_000_000  # busy servers times stops: a customer draws its times on entry

# Prediction
EXACT_SETS = 40_000  # reachable sets of stations in one piece of a network
EXACT_CELLS = 30_000_000  # those sets times visits
EXACT_WORK = 10_000_000_000  # multiplications
CUTS = 100  # in one piece of a network
FORMULA_SETS = 64  # behind one class's closed form
FORMULA_TERMS = 2_000  # in one closed form, multiplied out
SHARE_STATES = 2_000_000  # occupancy patterns, whole or in part
