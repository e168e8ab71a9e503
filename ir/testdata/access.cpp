// Functions that a library's users can and cannot call, when it is compiled with -fvisibility=hidden.
#define API __attribute__((visibility("default")))

class API Closed {
    double byDefault(double x);
    static double shared(double x) { return x; }
    template <class T> T generic(T x) { return x; }
    virtual double overridable(double x);

  protected:
    double forHeirs(double x) { return x; }
    virtual double abstract(double x) = 0;

  public:
    double open(double x);
};
double Closed::byDefault(double x) { return shared(x) + generic(1.f) + forHeirs(x); }
double Closed::overridable(double x) { return x; }
double Closed::abstract(double x) { return x; }
double Closed::open(double x) { return [](double y) { return y; }(x); }

struct API Open {
    double plain(double x) { return stated(x); }

  private:
    double stated(double x) { return x; }
};

inline double inHeader(double x) { return x; }
template <class T> T instance(T x) { return x; }
template float instance(float);
static double local(double x) { return x; }
double unexported(double x) { return inHeader(x) + instance(x) + local(x) + Open().plain(x); }
API double exported(double x) { return unexported(x); }
