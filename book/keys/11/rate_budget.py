"""Write the product of the two errors as one power of n. Does it beat the standard error's?"""

RATES = {"i": (1 / 3, 1 / 3), "ii": (1 / 5, 1 / 5), "iii": (1 / 10, 1 / 2), "iv": (0, 1 / 3)}


def reference():
    return {f"case_{k}": "yes" if a + b > 1 / 2 else "no" for k, (a, b) in RATES.items()}


def wrong_each_root_n():
    """Each error shrinks more slowly than the standard error. But does their product?"""
    return {"case_i": "no"}


def wrong_any_convergence():
    """This bias does go to zero. So does the standard error. Which gets there faster?"""
    return {"case_ii": "yes"}


def wrong_each_a_quarter():
    """Only the product matters. At what rate does a regression with the right formula learn?"""
    return {"case_iii": "no"}


def wrong_doubly_robust():
    """The estimate does converge. But how fast does a wrong model's error shrink?"""
    return {"case_iv": "yes"}
