"""Capital requirements: IRB capital, solvency, its determinants and countercyclical rules.

"The paper" in this package is Gutiérrez, González and Estrada (2010), and the numbers of equations
and tables refer to it.
"""
