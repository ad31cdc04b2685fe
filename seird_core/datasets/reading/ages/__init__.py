"""Reports by age. All ages together are read first, and each group then follows their reading."""
