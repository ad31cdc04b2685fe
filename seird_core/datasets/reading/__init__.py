"""Files to a Dataset, in stages. `pipeline` joins them, and each folder is one:

cells    bytes     → Sheet      a grid of text, whatever held it
layout   Sheet     → Layout     the header, and what each column holds
long     Layout    → LongTable  one value a row, whichever way round the sheet had them
series   LongTable → Table      dates by areas, new or cumulative, on a regular calendar
places   Tables    → Place      regions with populations and a map, which `assembly` makes a Dataset
ages     LongTable → AgeGroups  each group's cells, taken along the path of all ages
"""
