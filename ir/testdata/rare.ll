; What compilers seldom emit, and what only people write: implicit numbers, odd spacing, uses before definitions.
target datalayout = "e-i64:64-f80:128"

%outer = type { %"in ner", <{ i8, double }>, [0 x i8] }
%"in ner" = type { i1, <3 x float> }
%hidden = type opaque

@0 = private constant [3 x half] [half 1.0, half 0xH8001, half 0x3E70000000000000]
@"1" = global [2 x bfloat] [bfloat 0xR3F80, bfloat -2.0]
@floats = global { float, float, x86_fp80, fp128, ppc_fp128 } {
    float 0x36A0000000000000, float 0x7FF8000020000000, x86_fp80 0xKBFFF8000000000000001,
    fp128 0xL00000000000000013FFF000000000000, ppc_fp128 0xM3FF00000000000003C90000000000000 }
@integers = weak global { i1, i7, i64, i65, i128, i256, i256 }
    { i1 true, i7 -1, i64 18446744073709551615, i65 -1, i128 -18446744073709551617, i256 0, i256 5 }, align 32
@zeros = common global [2 x i32] [i32 0, i32 0]
@nested = global %outer { %"in ner" { i1 false, <3 x float> splat (float 2.0) }, <{ i8, double }> <{ i8 1, double poison }>, [0 x i8] undef }
@distance = global i32 trunc (i64 sub (i64 ptrtoint (ptr @zeros to i64), i64 ptrtoint (ptr @second to i64)) to i32)
@"quoted\22name" = external thread_local(initialexec) global %hidden
@maybe = extern_weak global i8
@far = addrspace(1) global i8 1, section "x,y"
@near = global ptr addrspacecast (ptr addrspace(1) @far to ptr)
@inside = global ptr getelementptr inbounds inrange(-4, 4) ([2 x i32], ptr @zeros, i32 0, i32 1)
@where = global ptr blockaddress(@jumps, %there)
@first = alias i32, ptr @second
@second = alias i32, getelementptr (i32, ptr @zeros, i64 1)
@picked = ifunc void (), ptr @resolver

define ptr @resolver() { ret ptr @picked }

define cc 10 range(i128 0, 36893488147419103232) i128 @implicit(i128, i128 signext) "target-cpu"="znver3" {
  add nuw i128 %0, %1 mul i128 %3, %3
  ret i128 %4
}

define double @backwards(double %x, ptr byval(%outer) align 16 %copy, ptr writeonly initializes((0, 8)) dereferenceable(24) %out) {
  br label %"comes first"
last:
  %sum = fadd reassoc nsz double %later, %later
  %narrow = fptrunc nnan double %sum to float
  %again = tail call fast double @backwards(double %later, ptr byval(%outer) %copy, ptr null) nounwind [ "tag"(i32 1) ]
  ret double %sum
"comes first":
  %later = frem double %x, 2.5e+00
  br label %last
}

define void @memory(ptr %p, <2 x ptr> %ps, ...) {
  %a = alloca inalloca i32, i64 3, align 4
  %old = atomicrmw volatile fadd ptr %p, float 1.0 syncscope("agent") seq_cst, align 4
  %pair = cmpxchg weak ptr %p, i32 1, i32 2 acq_rel monotonic
  %ok = extractvalue { i32, i1 } %pair, 1
  %both = insertvalue [2 x { i32, i1 }] zeroinitializer, i1 %ok, 1, 1
  fence syncscope("singlethread") acquire
  %v = load atomic volatile i32, ptr @first unordered, align 4, !nontemporal !{i32 1}
  store atomic i32 %v, ptr %a release, align 4
  %arg = va_arg ptr %p, double
  %frozen = freeze double %arg
  %fields = getelementptr nuw %outer, <2 x ptr> %ps, i64 0, <2 x i32> splat (i32 1)
  %same = icmp eq <2 x ptr> %fields, %ps
  %less = icmp samesign ult i32 %v, 3
  %mixed = select <2 x i1> %same, <2 x i1> splat (i1 true), <2 x i1> <i1 false, i1 poison>
  %address = ptrtoaddr ptr %p to i64
  ret void
}

define i1 @strict(double %x) strictfp {
  %less = call i1 @llvm.experimental.constrained.fcmp.f64(double %x, double 0.0, metadata !"olt", metadata !"fpexcept.strict") strictfp
  ret i1 %less
}

define i32 @jumps(ptr %to) {
start:
  callbr void asm sideeffect "jmp ${0:l}", "!i"() to label %middle [label %there]
middle:
  indirectbr ptr %to, [label %there, label %there]
there:
  %from = phi i32 [1, %start], [2, %middle], [2, %middle]
  ret i32 %from
}

declare i1 @llvm.experimental.constrained.fcmp.f64(double, double, metadata, metadata)

/* Data before the code is in braces too. */
define float @prefixed(float %x) prefix { i32 } { i32 1 } {
  %y = fdiv ninf arcp afn contract float 1.0, %x
  ret float %y
}
