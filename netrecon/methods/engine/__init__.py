"""What the methods share.

``nodes``     a market as two lists of whole numbers, which is how the searches see it
``search``    restarts, the clock and Ctrl-C
``bound``     a cost that no network can beat, with ``hosting`` for when both sides pay
``flows``     placing what a method has left over
``pairs``     limits and known loans as arrays
"""
