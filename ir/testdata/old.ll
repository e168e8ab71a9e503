; What LLVM 14 allowed and later releases do not: typed pointers, and most operations as constants.
%list = type { %pair*, i32 }
%pair = type { %list, %list }

@list = global %list zeroinitializer
@table = global { [2 x i8*] } zeroinitializer
@weak = extern_weak global i64

@cast = global i8* bitcast (%list* @list to i8*)
@renamed = alias i8, bitcast (%list* @list to i8*)
@slot = global i8** getelementptr inbounds ({ [2 x i8*] }, { [2 x i8*] }* @table, i32 0, inrange i32 0, i32 1)
@present = global i1 icmp ne (i64* @weak, i64* null)
@chosen = global double select (i1 icmp eq (i64* @weak, i64* null), double 1.0, double 2.0)
@negated = global double fneg (double uitofp (i64 udiv (i64 ptrtoint (i64* @weak to i64), i64 3) to double))
@lane = global i32 extractelement (<2 x i32> bitcast (i64 ptrtoint (i64* @weak to i64) to <2 x i32>), i32 1)
@lanes = global <2 x i32> insertelement (<2 x i32> <i32 1, i32 2>, i32 3, i64 ptrtoint (i64* @weak to i64))

define i32 @call(%pair* %p) {
  %n = call i32 bitcast (i32 (%pair*)* @call to i32 (i8*)*)(i8* @renamed)
  ret i32 %n
}
