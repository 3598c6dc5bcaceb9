"""Small tables of our own making, and an epidemic simulated without our kernels."""

import csv
import io
from datetime import date, timedelta

import numpy as np
import openpyxl
from scipy.integrate import solve_ivp

FIRST_DAY = date(2020, 10, 1)
BANDS = ["0-9", "10-19", "20-39", "40-64", "65+"]
STARTS = [0, 10, 20, 40, 65]
MATRIX = [
    [4.5, 1.25, 2.125, 0.75, 0.25],
    [1.0, 7.5, 1.5, 2.25, 0.125],
    [0.875, 0.5, 5.25, 3.0, 0.375],
    [0.25, 1.125, 2.5, 4.75, 0.625],
    [0.125, 0.25, 0.75, 1.5, 2.0],
]
AGES = [f"{age}-{age + 4}" for age in range(0, 80, 5)] + ["80+"]
MEN = [251_300 - 7_013 * at + 9_500 * (at % 3) for at in range(17)]
WOMEN = [239_100 - 4_507 * at + 8_100 * (at % 4) for at in range(17)]
PEOPLE = [men + women for men, women in zip(MEN, WOMEN, strict=True)]


def day(number):
    return FIRST_DAY + timedelta(number)


def text_of(rows, separator=","):
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator, lineterminator="\n").writerows(rows)
    return buffer.getvalue()


def write(path, rows, separator=",", encoding="utf-8"):
    path.write_bytes((rows if isinstance(rows, str) else text_of(rows, separator)).encode(encoding))
    return path


def write_workbook(path, **sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(list(row))
    workbook.save(path)
    return path


def labelled(matrix=MATRIX, bands=BANDS):
    return [["", *bands], *([band, *row] for band, row in zip(bands, matrix, strict=True))]


def pyramid():
    return [["Age", "M", "F"], *zip(AGES, MEN, WOMEN, strict=True)]


def epidemic(scenario, levels):
    """People by day, compartment (S, E, IS, IM, IA, P, H, R) and group, under weekly levels."""
    d, size = scenario.disease, scenario.population.size
    shares, beta = np.array(scenario.population.shares), np.array(scenario.transmission.beta)
    pi = np.array([d.pi_s, d.pi_m, d.pi_a])
    pi, eta = pi / pi.sum(axis=0), np.array([[d.eta_s], [d.eta_m], [d.eta_a]])

    def change(_, flat, level):
        x = flat.reshape(8, -1)
        new = level * x[0] * (beta @ x[2:5].sum(axis=0)) / size
        ended = eta * x[2:5]
        flows = [-new, new - d.gamma * x[1], *(pi * d.gamma * x[1] - ended)]
        care = [ended[0] - d.rho * x[5], d.rho * x[5] - d.sigma * x[6]]
        return np.ravel([*flows, *care, ended[1] + ended[2] + d.sigma * x[6]])

    start = np.zeros((8, len(shares)))
    start[1], start[2:5] = (
        scenario.initial.exposed * shares,
        scenario.initial.infectious * shares * pi,
    )
    start[0] = size * shares - start.sum(axis=0)
    days = [start.ravel()]
    for level in levels:
        week = solve_ivp(change, (0, 7), days[-1], t_eval=range(1, 8), args=(level,), rtol=1e-8)
        days += list(week.y.T)
    return np.reshape(days, (len(days), 8, -1))
