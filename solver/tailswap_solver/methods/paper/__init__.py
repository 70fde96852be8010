"""The methods of Yan, Lo and Chen (2005), which need only the network simplex and shortest paths.

Read `lagrangian`, `lagrangian_subproblem` and `lagrangian_repair`; then `two_stage` and `ssp`. They stand on
`min_cost_flow` and `shortest_path`. `models` lists the scenarios that `tailswap compare` solves.
"""
