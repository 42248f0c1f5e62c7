"""Many expansions at once.

    many.py        `expand_many`
    scheduling.py  cuts the entries into chunks, and puts the outcomes in order
    pools.py       where chunks run: our own threads, or the caller's executor
    workers.py     the child process in which every entry runs, seen from its parent
    serving.py     the same process, from inside

Only the end of a process stops a call of FLINT, and FLINT ends its process when memory runs out. So no entry runs in
a process of the caller or of a cluster: each thread that is given chunks keeps a child process for them.
"""
