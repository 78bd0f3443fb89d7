"""The names of the symbols in every formula. Pass a name to ``sympy.Symbol`` to get the symbol.

Classes, stations and the parts of a random deadline are given by position, counted from 0, and
are written counted from 1. The checker spells these names for itself, since it trusts nothing.

>>> deadline_name(0), rate_name(0, part=1), weight_name("workload", 2, station=0)
('y_1', 'lambda_1_2', 'rho_3_1')
"""

LEAD_TIME = "y"
SHARE = "p"  # the argument of a quantile
HAZARD = "h"  # where one stands alone


def subscript(customer_class: int, part: int | None = None) -> str:
    """``k`` for a class, and ``k_n`` for one part of its random deadline."""
    if part is None:
        return f"{customer_class + 1}"
    return f"{customer_class + 1}_{part + 1}"


def deadline_name(customer_class: int, part: int | None = None) -> str:
    """``y_k``, a class's largest deadline, or ``y_k_n``, one of its values or knots."""
    return f"y_{subscript(customer_class, part)}"


def rate_name(customer_class: int, part: int | None = None) -> str:
    """``lambda_k``, an arrival rate."""
    return f"lambda_{subscript(customer_class, part)}"


def load_name(customer_class: int, station: int, part: int | None = None) -> str:
    """``rho_k_j``, the work that a class brings to a station in unit time."""
    return f"rho_{subscript(customer_class, part)}_{station + 1}"


def weight_name(basis: str, customer_class: int, station: int, part: int | None = None) -> str:
    """The weight a_kj: ``lambda_k`` for queues, and ``rho_k_j`` for workloads."""
    if basis == "queue":
        return rate_name(customer_class, part)
    return load_name(customer_class, station, part)


def service_rate_name(customer_class: int, station: int, visit: int = 1) -> str:
    """``mu_k_j``, a class's service rate at a station, or ``mu_k_j_n`` on its nth ``visit``."""
    name = f"mu_{customer_class + 1}_{station + 1}"
    return name if visit == 1 else f"{name}_{visit}"


def service_scv_name(customer_class: int, station: int, visit: int = 1) -> str:
    """``s_k_j`` or ``s_k_j_n``, the scv of that service time."""
    return service_rate_name(customer_class, station, visit).replace("mu", "s")


def arrival_scv_name(customer_class: int) -> str:
    """``a_k``, the scv of the time between a class's arrivals."""
    return f"a_{customer_class + 1}"


def servers_name(station: int) -> str:
    """``c_j``, the number of servers at a station."""
    return f"c_{station + 1}"


def intensity_name(station: int) -> str:
    """``rho_j``, a station's traffic intensity."""
    return f"rho_{station + 1}"


def station_rate_name(station: int) -> str:
    """``mu_j``, the service rate that all classes share at a station."""
    return f"mu_{station + 1}"


def frontier_name(station: int) -> str:
    """``F_j``."""
    return f"F_{station + 1}"


def state_letter(basis: str) -> str:
    """``Q`` for queue lengths, and ``W`` for workloads."""
    return "Q" if basis == "queue" else "W"


def state_name(basis: str, station: int) -> str:
    """``Q_j`` or ``W_j``."""
    return f"{state_letter(basis)}_{station + 1}"


def excess_name(customer_class: int) -> str:
    """``H_k``, the function of (3.19)."""
    return f"H_{customer_class + 1}"


def profile_name(station: int) -> str:
    """``N_j``, the function of (7.9)."""
    return f"N_{station + 1}"


def hazard_name(customer_class: int, station: int) -> str:
    """``h_k_j``, the hazard of a visit."""
    return f"{HAZARD}_{customer_class + 1}_{station + 1}"


def exponent_name(customer_class: int, station: int) -> str:
    """``g_k_j``, the cumulant of a visit's service time at the station's decay."""
    return f"g_{customer_class + 1}_{station + 1}"


def decay_name(station: int) -> str:
    """``theta_j``, the rate at which the tail of a station's workload decays."""
    return f"theta_{station + 1}"


def late_fraction_name(customer_class: int) -> str:
    """``p_k``, the fraction of a class that leaves late in the long run."""
    return f"p_{customer_class + 1}"
