// A little of everything that clang emits for C++. It needs no header, so it compiles for any target.
double external(double);

namespace geo {
inline namespace v1 {
struct Shape {
    static int made;
    double scale;
    Shape(double s);
    virtual ~Shape();
    virtual double area() const = 0;
};
}

template <class T> struct Box : Shape {
    T side[2];
    bool open = false;
    Box(T a, T b) : Shape(1), side{a, b} {}
    double area() const override;
};

template <class T> double Box<T>::area() const { return scale * side[0] * side[1]; }

int Shape::made;
Shape::Shape(double s) : scale(s) { made++; }
Shape::~Shape() { made--; }

struct Counter {
    double total;
    Counter(double start);
};
Counter::Counter(double start) : total(external(start)) {}

Counter shared(2);

double measure(const float &a, float &&b) {
    Box<float> box(a, b);
    auto twice = [&](double v) { return 2 * external(v) + box.area(); };
    try {
        if (a < 0)
            throw a;
        return twice(b);
    } catch (float caught) {
        return caught;
    }
}
}
