"""What is known of CDC's weekly surveillance files, under the API's headings and the website's."""

from seird_core.datasets.publishers.publisher import Period, Publisher

NSSP = Publisher(  # data set rdmq-nq56
    "CDC NSSP",
    needed={"date": ("week_end",), "state": ("geography",)},
    optional={"region": ("county",), "code": ("fips",)},
    lists_every_date=True,
    streams={
        "covid": {"ed_percent": ("percent_visits_covid",)},
        "flu": {"ed_percent": ("percent_visits_influenza",)},
        "rsv": {"ed_percent": ("percent_visits_rsv",)},
    },
)
_NHSN_DISEASES = (("covid", "c19", "COVID-19"), ("flu", "flu", "Influenza"), ("rsv", "rsv", "RSV"))
_NHSN_AGES = (
    ("0-4", "ped0to4", "Pediatric"),
    ("5-17", "ped5to17", "Pediatric"),
    ("18-49", "adult18to49", "Adult"),
    ("50-64", "adult50to64", "Adult"),
    ("65-74", "adult65to74", "Adult"),
    ("75+", "adult75plus", "Adult"),
)
NHSN = Publisher(  # data sets ua7e-t2fy and, with the preliminary week, mpgq-jmmr
    "CDC NHSN",
    needed={
        "date": ("weekendingdate", "Week Ending Date"),
        "region": ("jurisdiction", "Geographic aggregation"),
    },
    lists_every_date=True,
    streams={
        pathogen: {
            "admissions": (f"totalconf{short}newadm", f"Total {spelled} Admissions"),
            "in_hospital": (
                f"totalconf{short}hosppats",
                f"Total Patients Hospitalized with {spelled}",
            ),
        }
        for pathogen, short, spelled in _NHSN_DISEASES
    },
    ages={
        pathogen: {
            band: (
                f"numconf{short}newadm{code}",
                f"Number of {kind} {spelled} Admissions, {band} years",
            )
            for band, code, kind in _NHSN_AGES
        }
        for pathogen, short, spelled in _NHSN_DISEASES
    },
    unusable=(
        Period(None, "2022-01-31", "hospitals did not yet have to report flu", "flu"),
        Period(None, "2024-11-02", "hospitals did not yet have to report RSV", "rsv"),
        Period("2024-05-04", "2024-11-02", "reporting was voluntary"),
    ),
)
ILINET = Publisher(
    "CDC ILINet",
    needed={"numerator": ("ILITOTAL",), "denominator": ("TOTAL PATIENTS",)},
    week_numbers="mmwr",
    missing=("X",),
    lists_every_date=True,
    note="Its visits are outpatients' for flu-like illness, which stand in for emergency visits.",
)
