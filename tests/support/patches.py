"""A model folder of any number of patches, each with hosts and vectors."""

import numpy as np


def write_patches(folder, count, everywhere=False):
    """Hosts travel to the neighbouring patches or, if `everywhere`, vectors bite in all of them.

    Returns R0, from matrices that are built here without the equations.
    """
    random, patches = np.random.default_rng(count), range(count)
    mu, r, m, c, g = 0.001, 0.02, 0.01, 1e-4, 0.1
    births, biting, emergence = (random.uniform(low, 3 * low, count) for low in (1.0, 2e-5, 100.0))
    mixing = random.dirichlet(np.ones(count), count) if everywhere else np.eye(count)
    values = {"mu": mu, "r": r, "m": m, "c": c, "g": g}
    lines = ["equations:"]
    for i in patches:
        near = [j for j in (i - 1, i + 1) if j in patches]
        travel = {x: "".join(f" + m*({x}_{j} - {x}_{i})" for j in near) for x in "SI"}
        bites = " + ".join(f"w_{i}_{j}*Y_{j}" for j in patches) if everywhere else f"Y_{i}"
        lines += [
            f"  S_{i}: L_{i} - b_{i}*S_{i}*({bites}) - mu*S_{i} + r*I_{i}{travel['S']}",
            f"  I_{i}: b_{i}*S_{i}*({bites}) - (mu + r)*I_{i}{travel['I']}",
            f"  X_{i}: A_{i} - c*X_{i}*I_{i} - g*X_{i}",
            f"  Y_{i}: c*X_{i}*I_{i} - g*Y_{i}",
        ]
        values |= {f"L_{i}": births[i], f"b_{i}": biting[i], f"A_{i}": emergence[i]}
        values |= {f"S_{i}(0)": 1000, f"I_{i}(0)": 1, f"X_{i}(0)": 1000, f"Y_{i}(0)": 0}
        values |= {f"w_{i}_{j}": mixing[i, j] for j in patches if everywhere}
    lines.append(f"infected: [{', '.join(f'I_{i}, Y_{i}' for i in patches)}]")
    folder.mkdir(parents=True)
    (folder / "model.yaml").write_text("\n".join(lines), encoding="utf-8")
    rows = "".join(f"{name},{float(value)!r}\n" for name, value in values.items())
    (folder / "parameters.csv").write_text("name,value\n" + rows, encoding="utf-8")

    links = m * (np.eye(count, k=1) + np.eye(count, k=-1))
    leaving = np.diag(links.sum(axis=1)) - links
    hosts = np.linalg.solve(mu * np.eye(count) + leaving, births)
    time_infectious = np.linalg.inv((mu + r) * np.eye(count) + leaving)
    cycle = np.diag(biting * hosts) @ mixing / g @ np.diag(c * emergence / g) @ time_infectious
    return np.sqrt(np.abs(np.linalg.eigvals(cycle)).max())
