"""Equations (7.15) to (7.26) and Table 1, as the paper prints them."""

import sympy

l1, l2, l3, l4 = sympy.symbols("lambda_1:5")
y1, y2, y3, y4 = sympy.symbols("y_1:5")
Q1, Q2, F1, F2 = sympy.symbols("Q_1 Q_2 F_1 F_2")

EQUATIONS = {
    15: y1 - Q1 / l1,
    16: (l1 * y1 + l2 * y2 - Q2 - Q1) / (l1 + l2),
    17: (l1 * y1 + l3 * y3 - Q1) / (l1 + l3),
    18: (l1 * y1 + l2 * y2 + l3 * y3 - Q1 - Q2) / (l1 + l2 + l3),
    19: (l1 * y1 + l3 * y3 - Q1) / (l1 + l2 + l3)
    + l2 * (l2 * y2 + l4 * y4 - Q2) / ((l1 + l2 + l3) * (l2 + l4)),
    20: y2 - Q2 / l2,
    21: (l1 * y1 - Q2 - Q1) / l1,
    22: (l2 * y2 + l4 * y4 - Q2) / (l2 + l4),
    23: (l1 * y1 + l2 * y2 - Q2 - Q1) / (l1 + l2),
    24: (l1 * y1 + l2 * y2 + l4 * y4 - Q2 - Q1) / (l1 + l2 + l4),
    25: l1 * (l1 * y1 + l3 * y3 - Q1) / ((l1 + l2) * (l1 + l3)) + (l2 * y2 - Q2) / (l1 + l2),
    26: l1 * (l1 * y1 + l3 * y3 - Q1) / ((l1 + l3) * (l1 + l2 + l4))
    + (l2 * y2 + l4 * y4 - Q2) / (l1 + l2 + l4),
}
TABLE_1 = {
    "I": ("1", "1", 15, 21, {y1 >= F1, F1 >= F2, y2 <= F2}),
    "II": ("12", "2", 16, 20, {y2 >= F2, F2 >= F1, y3 <= F1}),
    "III": ("1", "12", 15, 23, {y1 >= F1, y3 <= F1, F1 >= F2, y2 >= F2, y4 <= F2}),
    "IV": ("1", "124", 15, 24, {y1 >= F1, y3 <= F1, y4 >= F2}),
    "V": ("123", "2", 18, 20, {y2 >= F2, y4 <= F2, F2 >= F1, y3 >= F1}),
    "VI": ("13", "12", 17, 25, {y3 >= F1, F1 >= F2, y4 <= F2}),
    "VII": ("123", "24", 19, 22, {y4 >= F2, F2 >= F1}),
    "VIII": ("13", "124", 17, 26, {y3 >= F1, F1 >= F2, y4 >= F2}),
}


def sides(inequalities):
    return sorted((str(r.gts), str(r.lts)) for r in inequalities)
