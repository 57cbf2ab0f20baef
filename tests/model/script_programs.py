"""Small random programs from the list of forms, and what the real interpreters make of them."""

import contextlib
import io
import math
import subprocess
import warnings

import phaseapp
from phaseapp.model.functions import evaluate
from phaseapp.model.pasting.script_forms import FUNCTIONS, OPERATORS

TIME = 2.5  # at which the rates are compared, at the start (0.8, 1.7)
NUMBERS = ["a", "b", "x1", "x2", "t", "2", "0.5", "3", "1.25"]
# Beside the numbers: v and y are vectors, A a matrix, and in MATLAB w is a row.
LEAVES = {
    "Python": "y v A y[0] v[1] A[0,1] A[1][0] A[1] y[:] y.copy() np.pi e True (t>1) (x1>b) "
    "[a,b] g(x1) g(x2,k=2) A.T A[:,0] y.sum() y[-1]",
    "R": "y v y[1] v[2] v[[1]] pi T F TRUE c(a,b) g(x1) g(k=2,x2) p['k'] p[['m']] y[-1] diag(v)",
    "MATLAB": "y v w A y(1) v(2) w(2) A(1,2) A(2) A(:,1) y(:) w' y' A' y(2,1) w(1,2) y(:,1) "
    "pi e eps true [a;b] [a,b] [x1,-b]' g(x1) p.k",
}
STATEMENTS = {
    "Python": [
        "a = #", "b *= #", "a, b = b, #", "v = #", "v[0] = #", "z = v\nz[1] = #", "z = v\nz += #",
        "z = np.copy(v)\nz[0] = #", "z = v[:]\nz[0] = #", "v[:] = #", "A[1,0] = #", "v.fill(#)",
        "if # > #:\n  a = #", "if # < #:\n  v[0] = #\nelif t > 1:\n  b = #\nelse:\n  v[1] = #",
        "z = v\nif t > 1:\n  z[0] = #", "for k in range(2): a += #", "a = # if # > # else #",
        "v = np.zeros(2)\nv[1] = #", "v = np.array([1, 2])\nv[0] = #", "np.add(v, 1, out=v)",
        "v = np.zeros_like(v)\nv[0] = #", "v = np.concatenate([[a], [b]])", "a, b = list(v)",
        "v = np.hstack((a, #))", "q = dict(k=#)\na = q['k']", "np.fill_diagonal(A, 3)",
        "Q = namedtuple('Q', 'k m')\nq = Q(m=a, k=#)\nb = q.k", "v = np.empty(2)\nv[:] = #",
        "v = np.empty_like(y)\nv[0] = a\nv[1] = #", "if a in (1, 2):\n  b = 7",
    ],
    "R": [
        "a <- #", "# -> b", "v <- #", "v[1] <- #", "z <- v; z[2] <- #", "p['k'] <- #",
        "if (# > #) a <- #", "if (# < #) {v[1] <- #} else if (t > 1) {b <- #} else {v[2] <- #}",
        "for (k in 1:2) a <- a + #", "a <- if (# > #) # else #", "v <- numeric(2); v[2] <- #",
        "v <- rep(#, 2)", "a <- with(as.list(p), k*# + m)", "a <- with(list(b = 7), #)",
        "h <- function(v) {v[1] <- 9; v[2]}; a <- h(v)", "h <- function() a <<- 4; z <- h()",
        "names(v) <- c('a', 'q'); b <- with(as.list(v), a + q)", "v <- vector('numeric', 2)",
        "z <- switch('u', w = {a <- 5}, u = 1)", "b <- with(as.list(unname(c(a = 3))), a)",
    ],
    "MATLAB": [
        "a = #;", "v = #;", "v(1) = #;", "z = v; z(2) = #;", "p.k = #;",
        "A(2,1) = #;", "w(1,2) = #;",
        "if # > #\n a = #;\nend", "if # < #, v(1) = #; elseif t > 1, b = #; else, v(2) = #; end",
        "for k = 1:2, a = a + #; end", "v = zeros(2,1); v(2) = #;", "v = zeros(size(y)); v(1) = #;",
        "q(2) = #; w = q;", "r(1,1) = #; r(2,1) = a; v = r;", "v = [#; #];", "w = [a -b];",
        "w = [a - b, #];", "A = [w; #, #];", "A = [v y];", "p = struct('k', #);", "a++;",
        "h = @(s) s*a; a = 9; b = h(#);", "[a, b] = max(v);", "v(:) = #;", "b += #;",
    ],
}  # fmt: skip
# These are tried by the statements above, or only give the ends of a run.
NOT_CALLED = {
    *("zeros", "empty", "empty_like", "dict", "namedtuple", "linspace", "arange", "range", "seq"),
    *("numeric", "vector", "struct", "concatenate", "hstack", "rep", "as.list", ":", "neg", "not"),
}
PRODUCTS = {"R": "%*%", "MATLAB": "*", "Python": "@"}
TWO = "mod pow power atan2 arctan2 heaviside minimum maximum fmin fmax pmin pmax dot"
COUNTS = {"where": [3], "ifelse": [3]} | {name: [2] for name in TWO.split()}
COUNTS |= {name: [1, 2] for name in ("min", "max", "numpy.min", "numpy.max", "sum", "c", "cbind")}
COUNTS |= {f"bessel{kind}": [2] for kind in "jyi"}
FRAMES = {
    "Python": """import numpy as np
from numpy import {imported}
from math import e, erf, erfc, lgamma, asin, acos, atan, asinh, acosh, atanh, atan2
from scipy.special import digamma
from collections import namedtuple
def g(s, k=3):
    return s*k + 1
a, b = 0.3, -1.4
v = np.array([0.6, 2.2]); A = np.array([[0.5, 1.5], [-2.0, 0.25]])
x1, x2, t, y = 0.9, 1.1, 0.2, np.array([0.4, 1.2])
{before}
def f(y, t, a, b, v, A):
    x1, x2 = y
    v = v.copy()
{inside}
    return np.zeros(2) + ({result})
odeint(f, [0.8, 1.7], np.linspace(0, 9), args=(a, b, v, A))
""",
    "R": """g <- function(s, k = 3) s*k + 1
a <- 0.3; b <- -1.4; v <- c(0.6, 2.2); p <- c(k = 0.7, m = 1.9)
x1 <- 0.9; x2 <- 1.1; t <- 0.2; y <- c(0.4, 1.2)
{before}
f <- function(t, y, p) {{
x1 <- y[1]; x2 <- y[2]
{inside}
list(c(0, 0) + ({result}))
}}
ode(c(0.8, 1.7), seq(0, 9), f, p)
""",
    "MATLAB": """g = @(s) s*3 + 1;
a = 0.3; b = -1.4; v = [0.6; 2.2]; w = [1.3 0.2]; A = [0.5 1.5; -2 0.25]; p.k = 0.7;
x1 = 0.9; x2 = 1.1; t = 0.2; y = [0.4; 1.2];
{before}
function dy = f(t, y, a, b, v, w, A, p, g)
x1 = y(1); x2 = y(2);
{inside}
dy = [0; 0] + ({result});
end
ode45(@(t, y) f(t, y, a, b, v, w, A, p, g), [0 9], [0.8 1.7]);
""",
}
_NOT_NUMPY = "erf erfc lgamma digamma min max sum abs pow float list tuple len asin acos atan"
_NOT_NUMPY += " asinh acosh atanh atan2 dict namedtuple range"


def forms(language):
    operators = [op for op in OPERATORS[language] if op not in (*NOT_CALLED, "transpose")]
    return operators, [name for name in FUNCTIONS[language] if name not in NOT_CALLED]


def use(language, form, parts):
    """The form with these operands, made into a number or a vector."""
    if form in ("@", "%*%"):
        return f"{'A' if form == '@' else 'diag(v)'} {form} y"
    if language == "Python" and form in "&|":
        return f"({parts[0]} > 1) {form} ({parts[1]} < 1)"
    if form in forms(language)[0]:
        return f"{parts[0]} {form} {parts[1]}"
    parts = ["1", parts[0]] if form.startswith("bessel") else parts
    call = f"{form.replace('numpy.', 'np.')}({', '.join(parts)})"
    if form == "diag":
        return f"sum({call} {PRODUCTS[language]} y)"
    if (language, form) == ("R", "list"):
        return f"{call}[[1]]"
    return f"sum({call})" if form in ("size", "list", "tuple", "cbind", "rbind") else call


def counts(language, form):
    if (language, form) == ("MATLAB", "heaviside"):
        return [1]
    return [2] if form in forms(language)[0] else COUNTS.get(form, [1])


def plain_programs(language, form):
    """The form alone, with numbers below and above 1, a negative one, and vectors."""
    for parts in (["x1", "x2", "b"], ["x2", "b", "x1"], ["b", "x1", "x2"], ["y", "v", "x1"]):
        for count in counts(language, form):
            yield framed(language, use(language, form, parts[:count]))


def expression(language, random, depth):
    """Often with no brackets, so that the order of the operators is tried too."""
    if depth == 0 or random.random() < 0.15:
        return random.choice(LEAVES[language].split() if random.random() < 0.3 else NUMBERS)

    def part():
        text = expression(language, random, depth - 1)
        sign = random.choice(["-", "-", {"Python": "not ", "R": "!", "MATLAB": "~"}[language]])
        text = f"({text})" if random.random() < 0.3 else text
        return sign + text if random.random() < 0.12 and text[0] != "-" else text

    is_call = random.random() < 0.25
    form = random.choice(forms(language)[is_call])
    count = random.choice(counts(language, form))
    parts = [
        random.choice("yv") if is_call and random.random() < 0.5 else part() for _ in range(count)
    ]
    return use(language, form, parts)


def program(language, random):
    def statement(chance):
        text = random.choice(STATEMENTS[language]) if random.random() < chance else ""
        while "#" in text:
            text = text.replace("#", expression(language, random, random.choice([0, 0, 1])), 1)
        return text

    before, inside = statement(0.5), statement(0.6)
    result = expression(language, random, random.choice([1, 2, 2, 3]))
    if before or inside:
        result = random.choice([f"a + 2*b + v + ({result})", "a + 2*b + v"])
        rest = {"Python": " + A @ y", "R": " + p[['k']]", "MATLAB": " + A*y + w' + p.k"}
        result += rest[language]
    return framed(language, result, before, inside)


def framed(language, result, before="", inside=""):
    imported = [n for n in FUNCTIONS["Python"] if n not in _NOT_NUMPY.split() and "." not in n]
    if language == "Python":
        inside = "\n".join(f"    {line}" for line in inside.split("\n"))
    return FRAMES[language].format(
        before=before, inside=inside, result=result, imported=", ".join(imported)
    )


def our_rates(text, time=TIME):
    """The rates at the start, or the error that refuses the text."""
    try:
        model = phaseapp.parse(text)
    except phaseapp.ModelError as error:
        return error
    state = dict(zip(model.variables, model.state({}, model.parameters), strict=True))
    values = model.parameters | state | {"t": time}
    return [evaluate(rate, values) for rate in model.equations.rates]


def _in_python(text):
    import numpy as np

    found = []

    def odeint(function, start, times, args):
        found.extend(function(np.array(start), np.float64(TIME), *args))

    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("error")
        try:
            exec(text, {"odeint": odeint})
            return [float(rate) for rate in found]
        except Exception:
            return None


_DRIVERS = {
    "R": (
        ["Rscript", "--vanilla"],
        "driver.R",
        f"""options(warn = 2)
ode <- function(y, times, func, parms) {{
  cat("@", k, sprintf("%.17g", as.numeric(func({TIME}, y, parms)[[1]])), "\\n")
}}
for (k in seq_len(COUNT) - 1) try(source(paste0("p", k, ".txt"), local = new.env()), silent = TRUE)
""",
    ),
    "MATLAB": (
        ["octave", "--no-gui", "--norc", "--quiet", "--no-window-system"],
        "driver.m",
        f"""1; warning("off", "all");
function y = heaviside(x) y = (x > 0) + (x == 0)/2; end
function ode45(f, span, start)
  global number; rates = f({TIME}, start(:));
  if isreal(rates) printf("@ %d%s\\n", number, sprintf(" %.17g", rates)); end
end
function attempt(path) try source(path); catch; end; end
global number;
for k = 1:COUNT, number = k - 1; attempt(sprintf("p%d.txt", number)); end
""",
    ),
}


def their_rates(language, texts, folder):
    """For each text its rates, or None if it fails or has no real ones. One process runs all."""
    if language == "Python":
        found = dict(enumerate(map(_in_python, texts)))
    else:
        command, name, driver = _DRIVERS[language]
        for k, text in enumerate(texts):
            (folder / f"p{k}.txt").write_text(text)
        (folder / name).write_text(driver.replace("COUNT", str(len(texts))))
        run = subprocess.run(
            [*command, name], cwd=folder, input="", capture_output=True, text=True, timeout=600
        )
        rows = [line.split()[1:] for line in run.stdout.splitlines() if line.startswith("@ ")]
        found = {int(k): [float(x.replace("NA", "nan")) for x in rates] for k, *rates in rows}
    results = [found.get(k) for k in range(len(texts))]
    return [rates if rates and all(map(math.isfinite, rates)) else None for rates in results]
