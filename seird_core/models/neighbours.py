"""The coupling in the form that kernels read."""

import numpy as np
from scipy import sparse


def neighbours(coupling: sparse.csr_array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Without the diagonal: where each region's entries start, their regions, and their c_ij."""
    others = sparse.csr_array(coupling - sparse.diags_array(coupling.diagonal()))
    return others.indptr.astype(np.uint64), others.indices.astype(np.uint64), others.data
