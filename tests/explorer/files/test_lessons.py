"""The lessons' words against the solver, and what a lecturer's mistakes lead to."""

import json
import re
from contextlib import contextmanager
from functools import cache

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from threadpoolctl import threadpool_limits

from explorer.files.lessons import LESSONS, lesson_titles, linked_step, read_lesson
from explorer.results.clusters import separation
from explorer.results.comparison import compare
from explorer.results.observed import judge
from explorer.results.probe import COLD, CURRENT, NEWTON, PLAIN, outcome, probe
from explorer.results.sample import draw_samples
from explorer.results.spectrum import solve_scenario
from explorer.results.spike import threshold_of
from explorer.results.statistic import Finite, law_of
from explorer.scenario.mixture import mixture_of
from explorer.scenario.parameters import mapped, swept
from explorer.scenario.presets import preset
from explorer.tables.models import outcome_of
from explorer.tables.study import TableFile
from explorer.views.header.lessons import Lessons
from explorer.work.controls import Controls
from explorer.work.state import Store
from solver_core import Mixture, critical_gammas, critical_values, rows, simulate, solve

# Several lessons show a failing solver on purpose.
pytestmark = pytest.mark.filterwarnings("ignore::solver_core.ConvergenceWarning")
EIGENVALUES = ("populations", 0, "covariance", "eigenvalues")
approx, solved = pytest.approx, cache(solve_scenario)


@pytest.fixture(autouse=True, scope="module")
def one_blas_thread():
    """As in the app. On busy cores, threads make small simulations many times slower."""
    with threadpool_limits(1, user_api="blas"):
        yield


def ignore(_):
    pass


class Reading:
    """A step, with each phrase struck out once a test has vouched for it."""

    def __init__(self, step):
        self.scenario = step.scenario
        self.unchecked = " ".join(re.sub(r"^> |\*\*", "", step.text, flags=re.M).split())
        self.gamma, self.solver = step.scenario.gamma, step.scenario.solver
        self.covariance = step.scenario.populations[0].covariance

    def says(self, phrase, true=True):
        assert true, phrase
        pattern = rf"(?<![\d.]){re.escape(phrase)}(?!\.?\d)"
        self.unchecked, found = re.subn(pattern, "…", self.unchecked, count=1)
        assert found, f"{phrase!r} is not in {self.unchecked!r}"

    def after(self, edits=(), **changes):
        """The scenario once the reader has made changes, such as solver__history=2."""
        paths = {tuple(name.split("__")): value for name, value in changes.items()}
        return self.scenario.edited(dict(edits) | paths)

    def esd(self, edits=(), **changes):
        return solved(self.after(edits, **changes)).spectrum

    def probed(self, **changes):
        scenario = self.after(**changes)
        return probe(solved(self.scenario), scenario.solver, scenario.view, ignore)

    def compared(self, **changes):
        scenario = self.after(**changes)
        return compare(solved(scenario), scenario.solver, ignore)

    def judged(self, **changes):
        scenario = self.after(**changes)
        return judge(scenario, solved(scenario))

    def sample(self, **changes):
        settings = self.after(**changes).simulation
        return list(draw_samples(solved(self.scenario), settings, ignore))[-1]

    def cusp(self, edits=(), low=0.01, high=10):
        (gamma,) = critical_gammas(mixture_of(self.after(edits)), low, high)
        return gamma


@contextmanager
def reading(name):
    """A lesson's steps. No number and no formula may be left unchecked at the end."""
    steps = [Reading(step) for step in read_lesson(LESSONS / name).steps]
    assert all("Try. " in step.unchecked and "Notice. " in step.unchecked for step in steps)
    yield steps
    for step in steps:
        assert not re.search(r"[\d$]", re.sub(r"Figure \d", "", step.unchecked)), step.unchecked


def span(edges, form=".6g"):
    return f"[{edges[0]:{form}}, {edges[1]:{form}}]"


def gap(esd):
    (_, left), (right, _) = esd.support
    return left, right


def mean_error(esd):
    exact = solve(esd.mixture)
    x = np.concatenate([np.linspace(*bulk, 5000) for bulk in exact.support])
    return np.abs(esd.pdf(x) - exact.pdf(x)).mean()


def mp_density(x, gamma):
    a, b = (1 - gamma**0.5) ** 2, (1 + gamma**0.5) ** 2
    return np.sqrt((b - x) * (x - a)) / (2 * np.pi * gamma * x)


def test_marchenko_pastur():
    with reading("01-marchenko-pastur") as (spread, law, square, atom):
        s, before, after = spread, spread.esd(), spread.esd(gamma=0.25)
        s.says("variance 1. Every true eigenvalue is 1", s.covariance.eigenvalues == (1,))
        s.says(r"$$S = X^H X / N, \quad \gamma = M/N$$", s.sample().distance < 0.01)
        s.says(f"from {s.gamma} to 0.25")
        s.says(f"widens from {span(*before.support)} to {span(*after.support)}")
        s.says(f"mean stays at {after.moment(1):.6g}", before.moment(1) == approx(1))

        s, esd, x = law, law.esd(gamma=0.49), np.linspace(0.1, 2.8)
        formula = r"$$f(x) = \frac{\sqrt{(b-x)(x-a)}}{2\pi\gamma x}$$"
        s.says(formula, esd.pdf(x) == approx(mp_density(x, 0.49)))
        s.says(r"$$a, b = (1 \mp \sqrt\gamma)^2$$", esd.support[0] == approx([0.3**2, 1.7**2]))
        s.says("γ = 0.49")
        s.says("gives {:.6g} and {:.6g}".format(*esd.support[0]), s.scenario.view.tab == "bulks")
        s.says(f"mean square is {esd.moment(2):.6g}")
        s.says("is γ itself", esd.moment(2) - esd.moment(1) ** 2 == approx(0.49))

        s, esd = square, square.esd(gamma=1)
        s.says(r"$$f(x) \approx \frac{1}{\pi\sqrt{x}}$$", esd.pdf(1e-6) == approx(1e3 / np.pi))
        s.says(f"γ = {s.gamma} to 1")
        s.says(f"from {span(*s.esd().support)} to {span(*esd.support)}")
        s.says(f"still holds {esd.masses[0]:.0%}", esd.atom == 0)

        s, esd = atom, atom.esd(gamma=4)
        s.says(r"$$\frac{M-N}{M} = 1 - \frac{1}{\gamma}$$", esd.atom == approx(1 - 1 / 4))
        s.says("exactly zero", np.mean(s.sample().eigenvalues == 0) == s.esd().atom)
        s.says(f"from {s.gamma:g} to 4")
        s.says(f"grows from {s.esd().atom:.0%} to {esd.atom:.0%}")
        s.says(f"away from zero, to {span(*esd.support)}", s.esd().support[0, 0] < 1)
        s.says(f"mean is still {esd.moment(1):.6g}")


def test_when_a_gap_closes():
    with reading("02-when-a-gap-closes") as (deltas, masses, cusp, criterion):
        s, before, after = deltas, gap(deltas.esd()), gap(deltas.esd(gamma=0.5))
        s.says("are {:g} and half are {:g}".format(*s.covariance.eigenvalues))
        s.says(r"$$H = \tfrac12\delta_1 + \tfrac12\delta_8$$", not s.covariance.multiplicities)
        s.says(f"from {s.gamma} to 0.5")
        s.says(f"shrinks from {span(before, '.2f')} to {span(after, '.2f')}")
        s.says("upper end does most", before[1] - after[1] > after[0] - before[0])

        s, split = masses, [masses.esd(gamma=gamma) for gamma in (masses.gamma, 0.75, 0.78)]
        s.says(r"$$F(x) = \tfrac12$$", all(e.cdf(np.mean(gap(e))) == approx(0.5) for e in split))
        s.says("γ = 0.75, then 0.78, then 0.8")
        s.says("exactly 50%", all(esd.masses == approx([0.5, 0.5], abs=1e-12) for esd in split))
        s.says("as close as {:.4f} and {:.4f}".format(*gap(split[-1])))
        s.says("At 0.8 there is one bulk", len(s.esd(gamma=0.8).support) == 1)

        s, star = cusp, cusp.cusp()
        wide, narrow = (gap(s.esd(gamma=star - distance)) for distance in (4e-3, 1e-3))
        ratio = np.ptp(wide) / np.ptp(narrow)
        s.says(r"$$(\gamma^* - \gamma)^{3/2}$$", ratio == approx(4**1.5, rel=0.01))
        s.says(f"closes at γ = {star:.3f}")
        dip, left, right = s.esd(gamma=star + 1e-3).pdf(narrow[0] + np.array([0, -0.3, 0.3]))
        s.says("a deep dip", dip < min(left, right) / 2)

        s = criterion
        stars = {t: s.cusp({EIGENVALUES: (1, t)}) for t in (4, 2)}
        for t, star in stars.items():
            u = np.linspace(1, t, 20_001)[1:-1]
            assert 1 / star == approx(np.min(0.5 / (1 - u) ** 2 + 0.5 * t**2 / (t - u) ** 2))
        s.says("$t_i$ with shares $w_i$")
        s.says(r"$$\frac{1}{\gamma^*} = \min_u \sum_i \frac{w_i t_i^2}{(t_i-u)^2}$$")
        s.says("to 1, 4 and then to 1, 2")
        s.says(f"drops to γ = {stars[4]:.3f}, then {stars[2]:.3f}", s.cusp() > stars[4])


def average(scenario):
    """The diagonal of the mean covariance."""
    return scenario.shares @ np.array([p.covariance.eigenvalues for p in scenario.populations])


def test_mixtures():
    with reading("03-mixtures") as (opens, counting, aligned, reverse, rotated):
        s = opens
        for share, population in zip(s.scenario.shares, s.scenario.populations, strict=True):
            s.says(f"{share:.0%} have variance {population.covariance.eigenvalues[0]:g}")
        s.says(rf"$$\bar\Lambda = \sum_k \alpha_k \Lambda_k = {s.esd().moment(1):.6g}\,I$$")
        s.says(f"from {s.gamma} to 0.5")
        s.says(
            "One bulk becomes two", [len(s.esd().masses), len(s.esd(gamma=0.5).masses)] == [1, 2]
        )
        s.says(f"at γ = {s.cusp():.4f}")

        s, loud = counting, counting.scenario.shares[1]
        upper = [s.esd(gamma=gamma).masses[1] for gamma in (s.gamma, 0.5)]
        formula = r"$$\frac{\alpha N}{M} = \frac{\alpha}{\gamma}$$"
        s.says(formula, upper == approx([loud / s.gamma, loud / 0.5]))
        s.says(f"from {s.gamma} to 0.5")
        s.says("falls from {:.0%} to {:.0%}".format(*upper))

        s, first_weight = aligned, ("populations", 0, "weight")
        s.says("eigenvalues {:g} and {:g}".format(*s.covariance.eigenvalues))
        same = s.covariance == s.scenario.populations[1].covariance
        s.says(r"$$\Lambda_1 = \Lambda_2 = \operatorname{diag}(1, 10)$$", same)
        s.says(f"from {s.gamma} to 1")
        s.says(
            "weights change nothing", s.esd({first_weight: 5}).support == approx(s.esd().support)
        )
        s.says(f"lasts until γ = {s.cusp():.3f}")

        s, diagonal = reverse, "{:.6g}, {:.6g}".format(*average(reverse.scenario))
        s.says("weights {:g} and {:g}".format(*s.scenario.shares))
        s.says(rf"$$\bar\Lambda = \operatorname{{diag}}({diagonal})$$")
        s.says(f"from {s.gamma} to 0.02")
        s.says(f"only below γ = {s.cusp():.3f}", len(s.esd(gamma=0.02).support) == 2)
        s.says("it is gone", len(s.esd({first_weight: 0.7}, gamma=0.02).support) == 1)

        s, star = rotated, rotated.cusp(low=rotated.gamma, high=0.2)
        a, b = (np.diag(p) if p.ndim == 1 else p for p in s.esd().mixture.populations)
        s.says("do not commute", not np.allclose(a @ b, b @ a))
        similar = np.linalg.eigvalsh(a) == approx(np.linalg.eigvalsh(b))
        s.says(r"$$\Lambda_2 = Q \Lambda_1 Q^H$$", similar)
        s.says(f"from {s.gamma} to 0.2")
        s.says(f"closes at γ = {star:.3f}", len(s.esd(gamma=0.2).support) == 1)
        s.says("between the last two", reverse.cusp() < star < aligned.cusp())
        cases = aligned, reverse, rotated
        s.says("have mean 5.5", [case.esd().moment(1) for case in cases] == approx([5.5] * 3))
        spectra = {
            frozenset(p.covariance.eigenvalues) for c in cases for p in c.scenario.populations
        }
        s.says("the same population eigenvalues", len(spectra) == 1)


def test_anderson_mixing():
    def g(e, z):
        return 1 / (1 / (1 + circling.gamma * e) - z)

    def slope(e, z):
        return circling.gamma * (g(e, z) / (1 + circling.gamma * e)) ** 2

    with reading("04-anderson-mixing") as (circling, plain, mixing, edge):
        s = circling
        for x in (s.scenario.view.probe, 1, 2):
            runs = s.probed(view__probe=x).runs
            root = runs[NEWTON].e[-1, 0]
            assert (g(root, x), abs(slope(root, x))) == approx((root, 1))
            assert outcome(runs[PLAIN]) == "not converged"
        s.says("$e = g(e)$")
        s.says(r"$$g(e) = \left(\frac{1}{1+\gamma e} - z\right)^{-1}$$")
        s.says("$|g'| = 1$")
        s.says("to 1, then 2")
        s.says(f"not converged after {len(runs[PLAIN].e)} steps")

        s, curves = plain, [plain.esd(), plain.esd(solver__max_iterations=300)]
        s.says("$$e_{n+1} = g(e_n)$$", s.solver.history == 0)
        s.says(f"from {s.solver.max_iterations} to 300")
        s.says("Over 99%", all(len(e.unconverged) > 0.99 * len(e.nodes) for e in curves))
        s.says("stays above 0.1", min(map(mean_error, curves)) > 0.1)

        s, esd = mixing, mixing.esd(solver__history=2)
        s.says("the last Q + 1 iterates")
        s.says(r"$$e_{n+1} = \sum_{i=0}^{Q} \theta_i\, g(e_{n-i})$$")
        s.says(f"from {s.solver.history} to 2")
        s.says("Every point converges", not len(esd.unconverged))
        s.says(f"in {esd.evaluations / len(esd.nodes):.0f} steps on average")
        s.says("falls below 0.00001", mean_error(esd) < 1e-5)

        s, top = edge, edge.esd().support[0, 1]
        middle, near = s.probed().runs, s.probed(view__probe=2.9).runs
        s.says(r"$$e_{n+1} = e_n + \frac{g(e_n) - e_n}{1 - g'(e_n)}$$")
        root = s.probed(view__probe=top - 1e-6).runs[NEWTON].e[-1, 0]
        s.says("its denominator vanishes", abs(1 - slope(root, top)) < 0.01)
        s.says(f"from {s.scenario.view.probe} to 2.9, just inside", 0 < top - 2.9 < 0.02)
        s.says(f"MIXANDMIX goes from {outcome(middle[CURRENT])} to {len(near[CURRENT].e)}")
        s.says(f"Newton from {len(middle[NEWTON].e)} to {len(near[NEWTON].e)}")


def roots_of_h(step, height):
    """All three roots, highest first, from the cubic that h = 0 is for two eigenvalues."""
    (a, b), z = step.covariance.eigenvalues, step.scenario.view.probe + 1j * height
    e = Polynomial([0, 1])
    d = 1 + step.gamma * e
    roots = (2 * e * (a - z * d) * (b - z * d) - d * (a * (b - z * d) + b * (a - z * d))).roots()
    roots = roots[np.argsort(-roots.imag)]
    assert step.probed(view__height=height).relief.surface.solution[0] == approx(roots[0])
    return roots


def test_homotopy():
    with reading("05-homotopy") as (holes, high, lower, trap, stages):
        s, without, with_it = holes, holes.compared(), holes.compared(solver__homotopy=True)
        s.says("are {:g} and {:g}, and γ = {:g}".format(*s.covariance.eigenvalues, s.gamma))
        s.says("$$h(e) = g(e) - e$$")
        s.says("more than a tenth", len(without.spurious) > len(without.paper.nodes) / 10)
        s.says("none does", not len(with_it.spurious))

        s, view = high, high.scenario.view
        s.says(r"$\log_{10}|h(e)|^2$")
        s.says(rf"$$z = {view.probe} + \delta i, \quad \delta = {view.height:g}$$")
        s.says("to 3")
        s.says("just one root", all(sum(roots_of_h(s, h).imag > 0) == 1 for h in (view.height, 3)))
        s.says("below the line are false", (s.probed().relief.spurious.imag < 0).all())

        s, view = lower, lower.scenario.view
        before, after = roots_of_h(s, view.height), roots_of_h(s, 0.01)
        s.says(f"$$z = {view.probe} + {view.height}i$$")
        s.says("back to 1, and then to 0.01")
        s.says("false root rises", roots_of_h(s, 1)[1].imag < before[1].imag < after[1].imag)
        s.says("all but touches", -0.01 < after[1].imag < 0)
        s.says("far above", min(roots_of_h(s, h)[0].imag for h in (1, 0.1, 0.01)) > 0.5)

        s, view, cold = trap, trap.scenario.view, trap.probed().runs[COLD]
        root, false, _ = roots_of_h(s, 1e-12)
        density = s.esd().pdf(view.probe)
        s.says(f"$z = {view.probe} + {view.height}i$")
        formula = r"$$f(x) = \frac{\operatorname{Im} e}{\pi x\,|1+\gamma e|^2}$$"
        s.says(formula, density == approx(root.imag / np.pi / 2.2 / abs(1 + s.gamma * root) ** 2))
        there = abs(cold.e[-1, 0] - false) < 5e-4
        s.says("along the white line", np.abs(cold.e.imag).max() < 0.01)
        s.says(f"ends on the {outcome(cold)}, the triangle near −{-false.real:.0f}", there)
        s.says("Im e is 0, so it reports no density", cold.density < density / 1000)

        s, run = stages, stages.probed().runs[CURRENT]
        stairs = np.unique(run.height.round(12))
        s.says("by β = 10", stairs[1:] / stairs[:-1] == approx(10))
        s.says(r"$$z = x\,(1 + i\xi^2)$$")
        s.says(f"falls from {run.height[0]:g} to {run.height[-1]:.5f}")
        s.says(f"reaches the star in {outcome(run)}", abs(run.e[-1, 0] - root) < 1e-3)


def test_grids_and_faint_bulks():
    newton = {"solver__method": "edge-newton"}
    with reading("06-grids-and-faint-bulks") as (refining, left, right, comb, missed):
        s, coarse, fine = refining, refining.esd(), refining.esd(solver__levels=3)
        s.says(r"$$\sqrt{x\,|f''(x)|}$$")
        s.says(f"from {s.solver.levels} to 3")
        s.says(f"from {len(coarse.nodes)} points to {len(fine.nodes)}")
        s.says("more than tenfold", mean_error(coarse) > 10 * mean_error(fine))

        s, esd = left, left.esd()
        (low, high), (share, _) = s.covariance.eigenvalues, s.covariance.multiplicities
        s.says(f"{share:.0%} of the true eigenvalues are {low:g} and the rest are {high:g}")
        reach = low * (1 - s.gamma**0.5) ** 2, high * (1 + s.gamma**0.5) ** 2
        covered = (esd.nodes.min(), esd.nodes.max()) == approx(reach, rel=2e-3)
        s.says(r"$$\lambda\,(1 \mp \sqrt\gamma)^2$$", covered)
        s.says(f"at {span(esd.support[1], '.0f')}, with its {esd.masses[1]:.0%}")

        s, esd, low = right, right.esd(), right.covariance.eigenvalues[0]
        s.says(f"{s.covariance.multiplicities[0]:.0%} of the true eigenvalues are {low:g}")
        s.says(r"$$f(x)\,dx = x f(x)\,d\ln x$$", s.scenario.view.log_x)
        s.says(f"at {span(esd.support[0], '.2f')}, wholly below", esd.support[0, 1] < low)
        s.says("under a thousandth", np.ptp(esd.support[0]) < np.ptp(esd.support) / 1000)

        s, spec = comb, comb.covariance
        s.says(f"{spec.size} true eigenvalues, evenly spaced from {spec.low} to {spec.high:g}")
        s.says(f"γ = {s.gamma}")
        s.says(f"shows {len(s.esd().support)} bulks")
        s.says(f"finds {len(s.esd(**newton).support)}")

        s, esd, exact = missed, missed.esd(), missed.esd(**newton)
        (variance,), (a, b) = s.scenario.populations[1].covariance.eigenvalues, exact.support[1]
        s.says(f"in {1 / s.scenario.shares[1]:g} has variance {variance:,.0f}, and γ = {s.gamma}")
        empty = not np.any((a < esd.nodes) & (esd.nodes < b))
        s.says("near 1000, where the grid has no point", empty and a < 1000 < b)
        s.says("check catches the loss", not esd.converged and "missing" in esd.message)
        s.says(r"$$\int f(x)\,dx = 1$$")
        s.says(f"from {esd.moment(0):.2f} to {exact.moment(0):.2f}")
        s.says(f"held {exact.masses[1]:.0%}")
        notch = exact.cdf(s.compared().spurious)
        s.says("notch in the first bulk", len(notch) and notch.max() < exact.masses[0])
        s.says("goes too", not s.scenario.view.compare)


def test_theory_and_simulation():
    with reading("07-theory-and-simulation") as (diag, corr, small, bias):
        s, x, m = diag, np.linspace(0.4, 10), np.arange(1, 121)
        variances = [(m + k) % 6 + 1 for k in range(1, 7)]
        s.says("variances 1 to 6", np.array_equal(s.esd().mixture.populations, variances))
        s.says(r"$$\Lambda^k_{mm} = \big((m+k) \bmod 6\big) + 1$$")
        s.says("KS is below 0.005", s.sample().distance < 0.005)
        s.says("stretched by 3.5", s.esd().pdf(x) == approx(mp_density(x / 3.5, s.gamma) / 3.5))

        s, esd, spec = corr, corr.esd(), corr.covariance
        s.says(f"ρ = {spec.rho} and l = {spec.exponent}")
        correlation = spec.rho ** (np.abs(m[:, None] - m) ** spec.exponent)
        matrices = [correlation * np.sqrt(np.outer(v, v)) for v in variances]
        formula = r"$$\Lambda^k_{mn} = \rho^{|m-n|^l}\sqrt{\Lambda^k_{mm}\Lambda^k_{nn}}$$"
        s.says(formula, np.allclose(esd.mixture.populations, matrices))
        s.says(f"mean is still {esd.moment(1):.6g}")
        s.says(f"from {diag.esd().support.max():.1f} to {esd.support.max():.1f}")
        s.says(f"There are {len(esd.support)} bulks")
        s.says("each hold one eigenvalue in 120", esd.masses[1:] == approx([1 / 120] * 2))
        s.says("again below 0.005", s.sample().distance < 0.005)

        s, few, many = small, small.sample(), small.sample(simulation__size=240)
        s.says(f"single draw of M = {len(few.eigenvalues)} columns", few.draws == 1)
        s.says(r"$$\mathrm{KS} \ge \frac{1}{2M}$$", many.distance >= 1 / 480)
        s.says("to 240")
        s.says(f"falls from {few.distance:.2f} to {many.distance:.2f}")

        s, settings, (a, b) = bias, bias.scenario.simulation, bias.esd().support[0]
        s.says(f"{settings.draws} draws of M = {settings.size}, with {settings.field} entries")
        s.says(r"$$M, N \to \infty, \quad M/N = \gamma$$")
        samples = s.sample(), s.sample(simulation__field="complex")
        real, complex_ = ((one.eigenvalues < a) | (one.eigenvalues > b) for one in samples)
        s.says("KS falls from {:.3f} to {:.3f}".format(*(one.distance for one in samples)))
        s.says("all but vanish", complex_.sum() < real.sum() / 5)
        s.says("more slowly", samples[0].distance > 2 * samples[1].distance)


def write_lesson(root, text="# Mine\n## [One](a.json)\nWords", scenario='{"gamma": 2}'):
    folder = root / "01-mine"
    folder.mkdir()
    for name, content in (("lesson.md", text), ("a.json", scenario)):
        if content is not None:
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def test_the_example_in_the_docs_is_a_lesson(tmp_path):
    docs = (LESSONS.parents[1] / "docs" / "lessons.md").read_text("utf-8")
    text, scenario = re.findall(r"```(?:markdown|json)\n(.*?)```", docs, re.DOTALL)
    folder = write_lesson(tmp_path, text.replace("spike.json", "a.json"), scenario)
    (step,) = read_lesson(folder).steps
    assert step.scenario.gamma == json.loads(scenario)["gamma"]
    assert len(solved(step.scenario).spectrum.support) == 2
    assert len(solved(step.scenario.edited({("gamma",): 4})).spectrum.support) == 1


def test_text_from_windows_keeps_its_formulas_and_loses_its_html(tmp_path):
    text = "\ufeff# Mine\r\n## [One](a.json)\r\n$a_1 * b_1 * c$ <script> ![x](y.png)"
    (step,) = read_lesson(write_lesson(tmp_path, text)).steps
    assert '<span class="math inline">a_1 * b_1 * c</span> &lt;script&gt;' in step.html
    assert "<img" not in step.html


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"text": None}, "lesson.md: No such file"),
        ({"text": b"# Caf\xe9"}, "lesson.md is not UTF-8"),
        ({"text": "## [One](a.json)"}, "must start with its title"),
        ({"text": "# Mine"}, "has no steps"),
        ({"text": "# Mine\n## One"}, "write the step 'One' as"),
        ({"text": "# Mine\n## [One](../a.json)"}, "in the same folder"),
        ({"scenario": None}, "a.json: No such file"),
        ({"scenario": "{gamma"}, "a.json is not JSON"),
        ({"scenario": '{"gamma": -1}'}, "a.json: gamma: -1 is below the limit"),
    ],
)
def test_a_broken_lesson_is_listed_and_says_what_is_wrong(tmp_path, files, message):
    folder, store = write_lesson(tmp_path, **files), Store(preset("comb"))
    lessons = Lessons(store, [tmp_path])
    assert len(lessons.menu.widget.items) == 1
    lessons.open(folder)
    assert "01-mine" in store.notice
    assert message in store.notice
    assert store.scenario == preset("comb")
    assert not lessons.beside.objects


def test_next_goes_through_every_step_of_every_lesson():
    store = Store(preset("comb"))
    lessons = Lessons(store)
    for folder in lesson_titles():
        lessons.open(folder)
        for step in read_lesson(folder).steps:
            assert store.scenario == step.scenario
            assert step.html in lessons.beside[0][1].object
            lessons.press("next")
        assert store.scenario == preset("comb")


def test_leaving_restores_what_the_reader_had_before_the_first_lesson():
    store = Store(preset("comb"))
    lessons, (first, second, *_) = Lessons(store), lesson_titles()
    Controls(store).gamma = 0.123
    own = store.scenario
    lessons.open(first)
    lessons.open(second)
    lessons.press("back")
    assert store.scenario == read_lesson(second).steps[0].scenario
    lessons.press("leave")
    assert store.scenario == own
    Controls(store).gamma = 0.2
    lessons.press("leave")
    assert store.scenario.gamma == 0.2


@pytest.mark.filterwarnings("ignore::solver_core.MisfitWarning")
def test_rows_that_differ():
    with reading("08-rows-that-differ") as (equal, heavy, serial, truth, wrong, right):
        s = equal
        s.says("has variance 1", s.covariance.eigenvalues == (1,))
        s.says(f"ends at {(edge := s.esd().support.max()):.2f}")
        s.says("no upper edge", solved(s.after(rows__kind="student")).bulks.support.max() == np.inf)

        s, rare = heavy, Mixture([[1]], gamma=0.25, row_variances=[1] * 9999 + [1e4])
        s.says("variance $s$")
        s.says(r"$\gamma s$", solve(rare).support[-1].mean() == approx(2500, rel=0.01))
        s.says(f"from {s.scenario.rows.degrees:g} to 3")
        mild, wild = (1 - s.esd(rows__degrees=degrees).cdf(edge) for degrees in (5, 3))
        s.says("The tail grows", wild > mild)
        s.says(
            "from {:.3g} to {:.3g}".format(*(s.esd(rows__degrees=n).support[0, 0] for n in (5, 3)))
        )
        s.says(f"above {edge:.2f}")

        s = serial
        low, high = (s.esd(rows__rho=rho).moment(2) - 1 for rho in (0.5, 0.8))
        formula = r"$$\mathrm{variance} = \gamma\,\frac{1 + \rho^2}{1 - \rho^2}$$"
        s.says(formula, [low, high] == approx([0.25 * 1.25 / 0.75, 0.25 * 1.64 / 0.36], rel=0.02))
        s.says(f"from {s.scenario.rows.rho} to 0.8")
        s.says(f"plus 1, goes from {low + 1:.2f} to {high + 1:.2f}")
        s.says(f"it is {s.esd(rows__kind='equal').moment(2):.2f}")

        truth.says("stays at 1", truth.esd().variances([0.2, 1, 4]) == approx(1))

        law = Mixture([[1]], gamma=wrong.gamma, row_variances=rows.student(3))
        drawn = simulate(law, size=100, field="real", rng=0)[0]
        assert wrong.scenario.observed == right.scenario.observed == approx(drawn, rel=1e-5)
        wrong.says("the 100 eigenvalues", wrong.scenario.rows.kind == "equal")
        wrong.says(f"{wrong.judged().count} stand out", not wrong.judged().fits)
        right.says(f"ν = {right.scenario.rows.degrees:g}")
        right.says("None stands out", right.judged().count == 0 and right.judged().fits)
        right.says("ν to 10")
        right.says(f"then {right.judged(rows__degrees=10).count} do")


def test_when_a_spike_shows():
    with reading("09-when-a-spike-shows") as (below, above, edge, loud):
        s, esd = below, below.esd()
        s.says(r"variance $\ell$")
        s.says(r"$$\ell > \sqrt\gamma$$", esd.threshold == approx(s.gamma**0.5))
        s.says(f"from {s.scenario.spike.strength} to 0.7")
        s.says("overlap stays at 0", not esd.outliers(0.7).x.size)

        s, (weak, strong) = above, (above.esd().outliers(strength) for strength in (1, 2))
        s.says(r"$$x = (1 + \ell)(1 + \gamma/\ell)$$", strong.x == approx([3 * 1.25]))
        s.says(f"from {s.scenario.spike.strength:g} to 2")
        s.says(f"from {weak.x[0]:g} to {strong.x[0]:g}")
        s.says(f"from {weak.overlap[0]:.2f} to {strong.overlap[0]:.2f}")

        edge.says(f"in {esd.largest(100).sf(esd.support.max()):.0%} of the draws")

        s, noisy = loud, loud.esd()
        s.says(f"strength {s.scenario.spike.strength:g},")
        s.says("20 times", s.scenario.covariances[1].eigenvalues == (20,))
        s.says("weight to 0")
        s.says(f"of {threshold_of(noisy, np.array([1, 0])):.3g}, not {esd.threshold:.3g}")
        s.says("in the gap", gap(noisy)[0] < noisy.outliers([2, 0]).x[0] < gap(noisy)[1])


def test_when_clusters_show():
    def separated(step, **changes):
        scenario = step.after(**changes)
        return separation(solved(scenario), scenario.means)

    with reading("12-when-clusters-show") as (two, three, new):
        start, end = separated(two), separated(two, means__distance=3)
        two.says("$d$")
        two.says(r"$$(d/2)^2 > \sqrt\gamma$$", start.thresholds == approx([2 * two.gamma**0.25]))
        two.says(f"from {start.distance} past its mark to 3", not len(start.found.x))
        two.says(f"mark at {start.thresholds[0]:.3g}")
        two.says(f"At 3, PCA misassigns {end.misassigned[0]:.1%}")
        start, end = separated(three), separated(three, means__distance=5)
        three.says(f"from {start.distance} to 5", (len(start.found.x), len(end.found.x)) == (1, 2))
        three.says("lie on each other", start.found.centers[0] == approx(start.found.centers[1]))
        three.says(f"at {start.thresholds[1]:.3g}")
        new.says(f"With {new.gamma:g} columns")
        new.says("γ to 0.5")
        for found in separated(new).found, separated(new, gamma=0.5).found:
            new.says(f"{found.new_centers[0, 0] / found.centers[0, 0]:.0%}")


def test_how_near_the_limit():
    def law(step, **changes):
        scenario = step.after(**changes)
        result = solved(scenario)
        return law_of(Finite(result, result.spectrum, scenario.simulation.size), scenario)

    with reading("13-how-near-the-limit") as (width, field):
        few, many, real = (
            law(width),
            law(width, simulation__size=200),
            law(field, simulation__field="real"),
        )
        width.says("$M$")
        width.says(r"$$-\log(1 - \gamma)$$", few.deviation**2 == approx(-np.log(1 - width.gamma)))
        width.says(f"from {few.finite.size} to 200")
        width.says(f"stays at {many.deviation:.3g}", many.deviation == few.deviation)
        width.says(f"{few.independent:.2g} and then {many.independent:.3g}")
        field.says("doubles", real.deviation**2 == approx(2 * few.deviation**2))
        field.says(f"by −{-real.mean:.3g}")


def test_from_a_table_to_its_covariance():
    file = TableFile.of_sample("digits")
    noise, fitted = (
        outcome_of(file, file.choices.changed("model", model), preset("mp")).modelled
        for model in ("noise", "fitted")
    )
    with reading("10-from-a-table-to-its-covariance") as (signal, population, more, cleaning):
        for step, study in (signal, noise), (population, fitted):
            assert step.scenario.observed == approx(study.scenario.observed, rel=1e-5)
            stored = mixture_of(step.scenario).populations[0]
            assert stored == approx(mixture_of(study.scenario).populations[0], rel=1e-3)
            assert study.describes(step.scenario)
        signal.says(f"{len(noise.study.table.values)} rows")
        signal.says(f"about {noise.study.detection().count} components")
        signal.says("only a guide", not noise.study.detection().reliable)

        found = fitted.study.fit()
        population.says("within one eigenvalue", found.misfit < 1)
        population.says("narrower", np.log(found.eigenvalues).std() < np.log(found.sample).std())

        more.says("to 0.15", more.scenario.table.rows_at(0.15) == approx(400, rel=0.02))
        before, after = (len(esd.support) for esd in (more.esd(), more.esd(gamma=0.15)))
        more.says(f"{before} bulks become {after}")

        cleaning.says(f"from {found.sample[-1]:.4g} to {found.cleaned[-1]:.4g}")
        cleaning.says("more than tenfold", found.cleaned[0] > 10 * found.sample[0])


def test_the_map_of_two_eigenvalues():
    def apart(gamma):
        return critical_values(lambda t: Mixture([[1, t]], gamma=gamma), 0.05, 20, log=True)

    with reading("11-the-map-of-two-eigenvalues") as (why, sweep, whole, formula):
        s, u = why, np.linspace(1, 4, 20_001)[1:-1]
        x = u + s.gamma * u / 2 * (1 / (u - 1) + 4 / (u - 4))
        s.says("are {:g} and half are t = {:g}".format(*s.covariance.eigenvalues))
        s.says(
            r"$$x(u) = u + \frac{\gamma u}{2}\left(\frac{1}{u-1} + \frac{t}{u-t}\right)$$",
            x[1:][np.diff(x) > 0][[0, -1]] == approx(gap(s.esd())),
        )
        s.says(f"from {s.gamma} to 0.5", s.scenario.view.splitting == "why")
        s.says(f"gone at γ = {s.cusp():.3f}")

        s, (low, high) = sweep, apart(sweep.gamma)
        s.says(f"stays at {s.gamma}", swept(s.scenario).label == "Eigenvalue λ₂")
        s.says(f"from t = {low:.3g} to t = {high:.3g}", low * high == approx(1))

        s, axes = whole, [parameter.name for parameter in mapped(whole.scenario)]
        s.says("γ across and the second eigenvalue up", axes == ["gamma", "p1.eigenvalue2"])
        s.says(f"At γ = 0.01 a ratio of {apart(0.01)[1]:.3g}")
        s.says(f"At γ = 1 it takes {apart(1)[1]:.3g}")

        s, t = formula, np.array([0.2, 8, 1e6])
        stars = [s.cusp({EIGENVALUES: (1, value)}) for value in t]
        s.says(
            r"$$\gamma^* = \frac{2\,(t-1)^2}{(1 + t^{2/3})^3}$$",
            stars == approx(2 * (t - 1) ** 2 / (1 + t ** (2 / 3)) ** 3),
        )
        s.says("the dashed line", s.scenario.view.map_formula)
        s.says("past γ = 2", 1.99 < stars[-1] < 2)
        rare = {(*EIGENVALUES[:-1], "multiplicities"): (0.99, 0.01)}
        s.says("far longer", s.cusp(rare) > 5 * s.cusp())


def test_a_link_names_a_step_of_a_built_in_or_an_own_lesson(tmp_path):
    roots = [LESSONS, write_lesson(tmp_path).parent]
    lesson, index = linked_step({"lesson": "homotopy", "step": "3"}, roots)
    assert (lesson.title, index) == ("Why homotopy", 2)
    assert linked_step({"lesson": "mine"}, roots)[0] == read_lesson(tmp_path / "01-mine")
    for query, words in ({"lesson": "../x"}, "no lesson"), ({"lesson": "5", "step": "9"}, "1 to 5"):
        with pytest.raises(ValueError, match=words):
            linked_step(query, roots)
