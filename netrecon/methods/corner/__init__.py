"""The paper's method. Read it in this order:

``rule``        the north-west corner rule, which turns two orders of the banks into a network
``nwcr``        the rule applied once, to the banks as they are listed
``plain``       annealing over the orders, with every candidate priced from scratch
``annealing``   the same, pricing only the stretch that a move touches
``pnwcr``       the restarts and warm starts around it
``sweep``       the search at many settings of one market, which makes the paper's figures
"""
