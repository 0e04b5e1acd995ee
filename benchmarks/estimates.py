"""For each method, the estimated work and memory of a step against what it takes.

    python benchmarks/estimates.py [words]

Each case runs in a fresh process. Work is the processor time from the plan to the written result, at a
microsecond a step, and memory is how far the peak rises meanwhile. The aim is a factor of 3.
"""

import resource
import sys
import time
from typing import NamedTuple

import sympy
from processes import in_fresh_process, row

import inthaar
from inthaar._api.problem import read_problem
from inthaar._runtime import running
from inthaar._sympy.integral import Integral

AIM = 3
LEAST_BYTES = 10**7  # the peak of a process says little about less


class Step(NamedTuple):
    method: str  # the name of its class
    integrand: str
    over: str
    constants: dict | None = None


def block(letter, size, power, moduli=False):
    entry = "|{}[{},{}]|^{}" if moduli else "{}[{},{}]^{}"
    return " ".join(entry.format(letter, i, j, power) for i in range(1, size + 1) for j in range(1, size + 1))


def ring(letter, length, power):
    return " ".join(
        f"|{letter}[{k},{k}] {letter}[{k},{k % length + 1}]|^{power}" for k in range(1, length + 1)
    )


def word(letter, length, after="†"):
    return "tr(" + " ".join(f"{letter} A{k} {letter}{after} B{k}" for k in range(length)) + ")"


STEPS = [
    Step("OneLine", "O[1,1]^4000 O[1,2]^4000", "O(d)"),
    Step("Columns", block("O", 5, 2), "O(d)"),
    Step("Columns", block("U", 4, 4, moduli=True), "U(d)"),
    Step("Columns", block("O", 3, 22), "O(d)"),
    Step("WeingartenSum", ring("O", 12, 2), "O(d)"),
    Step("WeingartenSum", block("O", 3, 4), "O(d)"),
    Step("CircularWeingartenSum", block("S", 3, 2, moduli=True), "COE(d)"),
    Step("LeibnizFormula", block("U", 3, 3), "SU(3)"),
    Step("GaussianMoments", "G[1,1]^60000", "GinOE(d)"),
    Step("Matchings", block("P", 11, 1), "CenteredPerm(d)"),
    Step("PowersInOneLine", " ".join(f"|U[1,{k}]|^(2 t{k})" for k in range(1, 41)), "U(d)"),
    Step("PowersOfAMinor", "|det(U[1:30,1:30])|^80", "U(d)"),
    Step("Characters", "|tr U|^100", "U(8)"),
    Step("Characters", "(tr O)^70", "O(12)"),
    Step("CycleCounts", "tr(P^12)^8 tr(P^10)^6", "Perm(d)"),
    Step("PhaseTraces", "|tr(D) tr(D^2) tr(D^3)|^8", "Torus(d)"),
    Step("JackSplitting", "tr((U A U† B)^11)", "U(d)"),
    Step("JackSplitting", "tr((U A U† B)^13)", "U(d)"),
    Step("OneLink", "|tr(U A)|^28", "U(d)"),
    Step("Andreief", "|det(x + U)|^4", "U(30)"),
    Step("Andreief", "|det(1 + U)|^8", "U(300)"),
    Step("HaarContraction", word("U", 5), "U(d)"),
    Step("HaarContraction", "tr((O A O^T B)^5)", "O(d)"),
    Step("HaarContraction", "|tr(U A U† B)|^6", "U(d)"),
    Step("WeingartenContraction", "tr((S A S† B)^3)", "COE(d)"),
    Step("WickContraction", "tr(H^26)", "GUE(d)"),
    Step("WickContraction", word("G", 7), "GinUE(d)"),
    Step("SphereContraction", " ".join(f"(psi† A{k} psi)" for k in range(7)), "State(d)"),
    Step("TwoSides", "tr((O A O^T B)^6)", "O(d)"),
    Step("TwoSides", "|tr(U A U† B)|^8", "U(d)"),
    Step("AllPairs", "tr((S A S† B)^5)", "COE(d)"),
    Step("AllPairs", "tr((H A)^12)", "GOE(d)"),
    Step("OneColumn", "|(A U)[1,1]|^8 |(B U)[2,1]|^6 |(C U)[3,1]|^4", "U(d)"),
    Step("CircularTraces", "|tr(S^60)|^2", "COE(d)"),
    Step("RealLink", "tr(S A)^28", "Sp(2d)"),
    Step("HermitianLink", "tr((H A)^30)", "GUE(d)"),
    Step("FramesTimesSpectrum", "tr(U^9 A U^5 B U†^4 C U†^10 D)", "U(d)"),
    Step("HermitianLoops", "tr(H^20)^3", "GOE(d)"),
    Step("WishartLoops", "tr((G G†)^22)^2", "GinUE(p,n)"),
    Step("GinibreTraces", "|tr(G^24)|^4", "GinOE(d)"),
    Step("FreeSums", "tr((A + U B U†)^16)", "U(d)"),
    Step("PermutationPowers", "tr(P^6 A P^4 B P^3 C)", "CenteredPerm(d)"),
    Step("RealCommutators", "tr(U V U† V†)^22", ["U=O(d)", "V=O(d)"]),
    Step("QuadraticForms", "(psi† A psi)^6 (psi† B psi)^6", "State(d)"),
    Step("Sources", "|tr(U A) tr(U B)|^6", "U(d)"),
    Step("Commutators", "|tr(U V U† V†)|^14", ["U=U(d)", "V=U(d)"]),
    Step(
        "SchurSplitting",
        "tr((U A U† A)^20)^2",
        "U(12)",
        {"A": [[i * j % 7 for i in range(12)] for j in range(12)]},
    ),
    Step("EpsilonSum", "tr(U A U B U C U D U† E)", "SU(3)"),
    Step("NewtonIdentities", "tr(U A U B) tr(U C U D)", "SU(2)"),
    Step("PartitionContraction", "tr(P A P B P C P D P E)", "Perm(d)"),
    Step("PhaseContraction", word("D", 5), "Torus(d)"),
    Step("Entrywise", "tr((U A U B U† A U†)^4)", "U(2)", {"A": [[1, 2], [3, 4]], "B": [[0, 1], [5, 2]]}),
]


def peak():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def measure(number):
    """The estimated and the measured steps, and the same for bytes."""
    case = STEPS[number]
    inthaar.integrate("tr(U A U† B)", "U(2)", constants={"A": sympy.eye(2)})  # loads the modules
    with running(limits=False):
        problem = read_problem(case.integrand, case.over, case.constants)
        integral = Integral(
            problem.expression, problem.constants, is_preferred=lambda m: type(m).__name__ == case.method
        )
        [(step, _)] = integral.schedule(0).steps.values()
        start, before = time.process_time(), peak()
        integral.mean(0).expression()
        return step.cost, (time.process_time() - start) * 1e6, step.memory, peak() - before


def main(words):
    row(
        "method",
        "case",
        "estimated s",
        "measured s",
        "ratio",
        "estimated MB",
        "measured MB",
        "ratio",
        "result",
    )
    row(*["---"] * 9)
    factors = []
    for number, case in enumerate(STEPS):
        if words and not any(word in case.method for word in words):
            continue
        steps, spent, memory, grown = in_fresh_process(measure, number)
        ratios = steps / spent, max(memory, LEAST_BYTES) / max(grown, LEAST_BYTES)
        factors.append(max(max(ratio, 1 / ratio) for ratio in ratios))
        over = case.over if isinstance(case.over, str) else ", ".join(case.over)
        name = f"{case.integrand[:28]}{'…' * (len(case.integrand) > 28)} over {over}"
        work = f"{steps / 1e6:.2f}", f"{spent / 1e6:.2f}", f"{ratios[0]:.2f}"
        room = f"{memory / 1e6:.0f}", f"{grown / 1e6:.0f}", f"{ratios[1]:.2f}"
        row(case.method, name, *work, *room, "ok" if factors[-1] <= AIM else "OFF")
    close = sum(factor <= AIM for factor in factors)
    print(f"\n{close} of {len(factors)} within a factor of {AIM}; the worst is {max(factors, default=1):.1f}")


if __name__ == "__main__":
    main(sys.argv[1:])
