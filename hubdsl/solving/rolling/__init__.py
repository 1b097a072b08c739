"""Rolling operation, from a hub to a schedule: plan a window, keep its first part, and move on.

It works on the whole horizon's program. The past is fixed at what was kept and the future is cut off, so
every state passes a seam in the rows that define it. A block that needs more says so in its `Seam`.
"""
