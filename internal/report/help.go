package report

import (
	"cmp"

	"github.com/mgde-ir/mgde-ir/analyze"
)

// Help explains a word that reports use.
type Help struct {
	Name    string
	Summary string // one sentence
	Brief   string // for a reason or a kind that makes notes: what such findings have in common
	Detail  string
	Faulty  string // for a mechanism: an example in C
	Sound   string // the example mended
	Remedy  string
}

// Mechanisms returns the help for every mechanism.
func Mechanisms() []Help {
	return []Help{{
		Name:    string(analyze.Cancellation),
		Summary: "Nearly equal values are subtracted, and their rounding errors are all that is left.",
		Detail: "The subtraction itself is exact. Its operands were rounded earlier, in their last digits; once " +
			"their leading digits cancel, those last digits lead the result.",
		Faulty: "exp(x) - 1",
		Sound:  "expm1(x)",
		Remedy: "Compute the difference without forming its two sides: use expm1, log1p or fma, a half-angle " +
			"identity, the conjugate of a difference of roots, or a series near the bad point.",
	}, {
		Name:    string(analyze.Amplification),
		Summary: "A function magnifies the rounding error in its operand.",
		Detail: "Near 1 for log and acos, near a multiple of pi for sin, and at large operands for exp and pow, a " +
			"change in the operand's last digit changes the leading digits of the result.",
		Faulty: "log(1 + x)",
		Sound:  "log1p(x)",
		Remedy: "Pass the small quantity itself, to log1p or atan2 for example, or reduce the operand before it " +
			"is rounded.",
	}, {
		Name:    string(analyze.Overflow),
		Summary: "An intermediate value becomes infinite although the result would fit.",
		Detail:  "Later operations cannot bring an infinity back into range: they give infinity, zero or NaN.",
		Faulty:  "sqrt(x * x + y * y)",
		Sound:   "hypot(x, y)",
		Remedy: "Scale the operands, divide before multiplying, or work with logarithms. If such large inputs " +
			"cannot occur, state their range with --arg or in mgde.toml.",
	}, {
		Name:    string(analyze.Underflow),
		Summary: "An intermediate value is too small to keep its digits although the result would fit.",
		Detail: "Below about 1e-308 for double and 1e-38 for float, values lose digits and then become zero. " +
			"A later division, root or logarithm brings the loss into view.",
		Faulty: "log(p * q)",
		Sound:  "log(p) + log(q)",
		Remedy: "Scale the operands, or work with logarithms. If such small inputs cannot occur, state their " +
			"range with --arg or in mgde.toml.",
	}, {
		Name:    string(analyze.Domain),
		Summary: "Rounding moves an operand outside the values that its operation accepts.",
		Detail: "In exact arithmetic the operand of sqrt, log, acos or a division is valid, but only just. " +
			"Rounded, it is negative, above 1 or zero, and the result is NaN or infinite.",
		Faulty: "acos(dot / (norm_a * norm_b))",
		Sound:  "atan2(norm_of_cross, dot)",
		Remedy: "Use a form that is defined on both sides of the edge, or clamp the operand with fmin and fmax.",
	}, {
		Name:    string(analyze.Branch),
		Summary: "Rounding changes a comparison or a conversion to an integer, and with it the result.",
		Detail: "The code takes a path that it would not take in exact arithmetic, and the two paths disagree " +
			"where they meet.",
		Faulty: "if (1 + x == 1) return 0;",
		Sound:  "if (x == 0) return 0;",
		Remedy: "Test the inputs rather than a rounded value, or make both paths agree at the edge.",
	}, {
		Name:    string(analyze.Accumulation),
		Summary: "Many small rounding errors add up in a loop.",
		Detail: "Each term is rounded to the precision of the running total. As the total grows the terms lose " +
			"more digits, and in the end they are lost whole.",
		Faulty: "float total = 0; for (...) total += term;",
		Sound:  "double total = 0; for (...) total += term;",
		Remedy: "Accumulate in a wider type, add in pairs, or use a compensated (Kahan) sum.",
	}, {
		Name:    string(analyze.Jump),
		Summary: "Two pieces of a function should meet, and do not.",
		Detail: "At neighbouring inputs on either side of a comparison the results differ by far more than " +
			"rounding explains. A series is used too far out, or one piece has a wrong term.",
		Faulty: "x < 0.5 ? x : sin(x)",
		Sound:  "fabs(x) < 1e-8 ? x : sin(x)",
		Remedy: "Move the threshold to where both pieces are accurate, or add terms to the weaker one.",
	}, {
		Name:    string(analyze.Cap),
		Summary: "An iteration reaches its limit on turns while its value still moves.",
		Detail:  "The loop ends by its counter and not by its test of convergence, and the result is used as if it had settled.",
		Faulty:  "for (i = 0; i < 10 && fabs(step) > tol; i++) { ... } return x;",
		Sound:   "for (i = 0; i < 100 && fabs(step) > tol; i++) { ... } return i < 100 ? x : NAN;",
		Remedy:  "Start from a better guess or allow more turns, and tell the caller when it does not converge.",
	}, {
		Name:    string(analyze.Constant),
		Summary: "A constant is mistyped, or has fewer digits than its type holds.",
		Detail:  "The result can be no more accurate than the constants in its formula.",
		Faulty:  "degrees * 3.14159 / 180",
		Sound:   "degrees * M_PI / 180",
		Remedy:  "Use the named constant, or write 17 digits for a double and 9 for a float.",
	}, {
		Name:    string(analyze.Narrowing),
		Summary: "A double result passes through float on its way.",
		Detail:  "It keeps 7 digits where its type promises 16. The cause is a float variable, or a function such as sqrtf.",
		Faulty:  "double root = sqrtf(x);",
		Sound:   "double root = sqrt(x);",
		Remedy:  "Keep the value in double throughout.",
	}, {
		Name:    string(analyze.Formula),
		Summary: "The formula misses its spec or condition even in exact arithmetic.",
		Detail:  "Rounding is not the cause, and no one branch, loop or constant explains the failure.",
		Faulty:  "x - x * x * x / 3 // for sin(x)",
		Sound:   "x - x * x * x / 6",
		Remedy:  "Check the formula against its source, and the range on which that source says it holds.",
	}, {
		Name:    string(analyze.Assertion),
		Summary: "Rounding makes an assertion fail that holds in exact arithmetic.",
		Detail:  "The assertion tests a value that the function computed, so valid arguments abort the program.",
		Faulty:  "assert(s * s + c * c <= 1);",
		Sound:   "assert(s * s + c * c <= 1 + 4 * DBL_EPSILON);",
		Remedy:  "Allow for rounding in the assertion, or clamp the value before it.",
	}}
}

// Kinds returns the help for every kind of finding, most serious first.
func Kinds() []Help {
	return []Help{{
		Name:    string(analyze.Violation),
		Summary: "A condition that was stated to hold fails.",
		Detail: "The condition comes from --ensure, from mgde.toml or from a comment above the function. An assert " +
			"on a computed value counts too, if it holds in exact arithmetic.",
		Remedy: "Mend the code, or clamp its result. If the input cannot occur, state the range with --arg or --where.",
	}, {
		Name:    string(analyze.OffSpec),
		Summary: "The result differs from the expression that was stated to be the true one.",
		Detail: "The spec comes from --spec, from mgde.toml or from a comment above the function, and is evaluated " +
			"at high precision. It shows faults of the formula, which exact arithmetic shares.",
		Remedy: "Mend the code. If it is meant for fewer inputs, or less accuracy, say so with --arg or --threshold.",
	}, {
		Name:    string(analyze.Changed),
		Summary: "Two versions give different results, even in exact arithmetic.",
		Detail: "Only compare reports it. The exact results differ by more than about a thousand roundings, and by more " +
			"than inexact constants explain; or the new version gives no result where the old one did. A coefficient, a sign " +
			"or a branch may be mistyped, or the change may be meant: nothing says which version is right.",
		Remedy: "If the results were meant to stay, mend the edited line. If not, merge the change: the next comparison starts from it.",
	}, {
		Name:    string(analyze.Worse),
		Summary: "The new version has lost accuracy that the old one had.",
		Detail: "Only compare reports it. The versions agree in exact arithmetic, but the new one loses ten bits or more " +
			"that the old one kept, and not by luck; or a right result has become NaN, infinite or another integer.",
		Remedy: "Go back to the old form, or drop the compiler flag for this file. If the input cannot occur, state the range " +
			"with --arg or in mgde.toml, or put `// mgde-ignore: REASON` on the line.",
	}, {
		Name:    string(analyze.Unstable),
		Summary: "The result is wrong, and the way that it is computed is to blame.",
		Detail:  "The error is far larger than the function's own sensitivity to its arguments explains.",
		Remedy: "Rewrite the expression. If the input cannot occur, state the range with --arg or in mgde.toml, " +
			"or put `// mgde-ignore: REASON` on the line.",
	}, {
		Name:    string(analyze.Suspect),
		Summary: "The formula itself looks wrong, although nothing states what is meant.",
		Brief:   "the formula looks odd, but may be deliberate",
		Detail: "Four checks need no spec: a jump where two branches meet, an iteration that its cap ends while it " +
			"still moves, a well-known constant with too few or wrong digits, and a double that passes through float.",
		Remedy: "Mend the code, or put `// mgde-ignore: REASON` on the line if it is deliberate.",
	}, {
		Name:    string(analyze.IllConditioned),
		Summary: "The result is wrong, but the problem is to blame.",
		Brief:   "the problem itself is as sensitive to its arguments",
		Detail: "Moving an argument by a few units in its last place changes the true result as much, as " +
			"happens beside a root.",
		Remedy: "Usually nothing. It matters only if the arguments are exact and a small relative error is " +
			"needed there; then use more precision.",
	}, {
		Name:    string(analyze.Sensitive),
		Summary: "An operation would magnify any error in its operands, yet the result is right.",
		Brief:   "the result is right, although an operation would magnify error",
		Detail:  "Its operands are exact at this input. Such findings are shown only with --all.",
		Remedy:  "Nothing, unless callers pass values that are themselves rounded.",
	}, {
		Name:    string(analyze.Better),
		Summary: "The new version has gained accuracy, or gives a result where the old one had none.",
		Brief:   "the new version is more accurate",
		Detail:  "Only compare reports it. It is the reverse of worse, is always a note, and never meets --fail-on.",
		Remedy:  "Nothing. Its witness makes a good regression test: see eval --format c.",
	}}
}

// Levels returns the help for both levels.
func Levels() []Help {
	return []Help{{
		Name:    string(analyze.Warning),
		Summary: "A finding that a maintainer would act on.",
		Detail: "A finding's kind says what is true, and its level whether that matters. Warnings are shown in " +
			"full, one for each line, the most harmful first: those that spoil more of the ordinary inputs, and more badly.",
		Remedy: "Mend the line, or state the range that rules its input out. --fail-on warning makes CI insist.",
	}, {
		Name:    string(analyze.Note),
		Summary: "A true finding that is unlikely to matter.",
		Detail:  "An unstable finding is a note for one of several reasons. The text report counts the notes by reason, and the JSON holds them all.",
		Remedy:  "Usually nothing. --all shows them, and mgde-ir explain REASON says when one would matter.",
	}}
}

// Reasons returns the help for every reason for which an unstable finding is a note.
func Reasons() []Help {
	return []Help{{
		Name:    string(analyze.Magnitude),
		Summary: "The error needs absurdly large or small arguments.",
		Brief:   "the error needs absurdly large or small arguments",
		Detail: "(a + b) / 2 overflows at 1e308, and a length underflows at 1e-160. No witness was found among " +
			"ordinary values: zero, and about 1e-18 to 1e18 for double, 1e-9 to 1e9 for float.",
		Remedy: "If such values can occur, state a range that reaches them, with --arg or in mgde.toml. The finding is then a warning.",
	}, {
		Name:    string(analyze.Negligible),
		Summary: "The error is tiny beside the vector, matrix or circle that it lies in.",
		Brief:   "the error is negligible in its vector, matrix or angle",
		Detail:  "One entry of a rotation matrix may be 1e-17 where it should be 2e-17. It is wrong by half, and the matrix is right to every digit.",
		Remedy:  "If that part matters alone, name it with --result. It is then judged by itself.",
	}, {
		Name:    string(analyze.BackwardStable),
		Summary: "Rounding an input vector changes the true result as much as the error does.",
		Brief:   "rounding an input vector would change the result as much",
		Detail:  "The result is the exact one for inputs that differ from these by a rounding error of their vector's length.",
		Remedy:  "Nothing, unless the small parts of that vector are exact and the result must respect them.",
	}, {
		Name:    string(analyze.Coincidence),
		Summary: "Several arguments must be extreme, or finely tuned, at once.",
		Brief:   "several arguments must be extreme or finely tuned at once",
		Detail:  "1 - cos(x) fails for every small x. This error showed only at a combination of values that chance would hardly produce.",
		Remedy:  "Read the witness with --all. If callers do produce such combinations, mend the line.",
	}, {
		Name:    string(analyze.Caller),
		Summary: "The project's own callers never pass such an input.",
		Brief:   "the project's own callers never pass such an input",
		Detail:  "A kernel that is called only after range reduction is wrong outside that range, and right through every caller.",
		Remedy:  "If other code may call it directly, mend it or state its range.",
	}, {
		Name:    string(analyze.State),
		Summary: "The error rests on fields that no constructor was seen to produce.",
		Brief:   "the error needs an object that no constructor was seen to make",
		Detail:  "The fields of an object were varied one by one, and may break a relation between them that the project always keeps.",
		Remedy:  "State the relation with --where, or let --run learn real objects from the project's tests.",
	}, {
		Name:    string(analyze.Estimate),
		Summary: "The wrong output is itself an estimate of an error.",
		Brief:   "the output is itself an estimate of an error",
		Detail:  "An output such as result.err is meant to have the right order of magnitude, not the right digits.",
		Remedy:  "To judge it as any other output, name it with --result.",
	}, {
		Name:    string(analyze.Sign),
		Summary: "The error needs a negative value that nothing shows to be allowed.",
		Brief:   "the error needs a negative value that nothing shows to be allowed",
		Detail:  "A mass, a radius or a limit is seldom negative. Neither the code nor the argument's name suggests that this one may be.",
		Remedy:  "If it can be, state a range that says so, with --arg or in mgde.toml.",
	}, {
		Name:    string(analyze.Tolerance),
		Summary: "The error is inside a tolerance that the caller passed.",
		Brief:   "the error is inside a tolerance that the caller passed",
		Detail:  "The function takes the accuracy that is wanted as an argument, and the result is as accurate as this call asked.",
		Remedy:  "Nothing. To try the tolerances that callers do pass, state their range with --arg.",
	}, {
		Name:    string(analyze.Unlikely),
		Summary: "The call is too unlikely for so small an error.",
		Brief:   "the call is too unlikely for so small an error",
		Detail:  "Each argument that must be special makes a call less likely. A NaN or a wrong sign is worth a less likely call than a few lost digits are.",
		Remedy:  "If such calls do occur, state ranges that hold them, with --arg or in mgde.toml.",
	}, {
		Name:    string(analyze.Folded),
		Summary: "The edit that a warning asks for covers this finding too.",
		Brief:   "the fault is one that a warning already reports",
		Detail:  "The lines of one formula are one fault, and so are a narrowing to float and all that it spoils. One line gets the warning, which lists the others.",
		Remedy:  "Mend the warning. If this line is still wrong after that, it becomes a warning itself.",
	}}
}

// TopicHelp returns the help for a reason or a kind; for an unknown one Name and Brief are the word itself.
func TopicHelp(topic string) Help {
	help := lookUp(append(Reasons(), Kinds()...), topic)
	help.Brief = cmp.Or(help.Brief, topic)
	return help
}

// MechanismHelp returns the help for one mechanism; for an unknown one only Name is set.
func MechanismHelp(mechanism analyze.Mechanism) Help { return lookUp(Mechanisms(), string(mechanism)) }

// KindHelp returns the help for one kind; for an unknown one only Name is set.
func KindHelp(kind analyze.Kind) Help { return lookUp(Kinds(), string(kind)) }

func lookUp(topics []Help, name string) Help {
	for _, help := range topics {
		if help.Name == name {
			return help
		}
	}
	return Help{Name: name}
}
