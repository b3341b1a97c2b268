// Lets the compiler describe a kernel's parameters, and calls the kernel from an array of their addresses.
#pragma once
#include "seam.h"

namespace emulator {

template <class T> constexpr Parameter value_of() {
    constexpr int size = sizeof(T), alignment = alignof(T);
    if constexpr (__is_class(T) || __is_union(T)) return {0, 'V', size, alignment};
    else if constexpr (__is_enum(T)) return value_of<__underlying_type(T)>();
    else if constexpr (__is_same(T, bool)) return {0, 'b', size, alignment};
    else return {0, T(0.5) != T(0) ? 'f' : T(-1) < T(0) ? 'i' : 'u', size, alignment};
}

template <class T> struct Target { static constexpr Parameter it = value_of<T>(); };
template <> struct Target<void> { static constexpr Parameter it = {0, 'V', 0, 1}; };
template <class T> struct Target<T*> : Target<Word> {};
template <class T> struct Target<const T> : Target<T> {};
template <class T> struct Target<volatile T> : Target<T> {};
template <class T> struct Target<const volatile T> : Target<T> {};

template <class T> struct Describe : Target<T> {};
template <class T> struct Describe<T*> {
    static constexpr Parameter it = {1, Target<T>::it.kind, Target<T>::it.size, Target<T>::it.alignment};
};

template <int...> struct Positions {};
template <auto kernel> struct Entry;
template <class... Ts, void (*kernel)(Ts...)> struct Entry<kernel> {
    template <int... at> static void spread([[maybe_unused]] void** arguments, Positions<at...>) {
        kernel(*static_cast<Ts*>(arguments[at])...);
    }
    static void call(void** arguments) { spread(arguments, Positions<__integer_pack(int(sizeof...(Ts)))...>()); }
    static constexpr Parameter parameters[] = {Describe<Ts>::it..., {}};
    static constexpr Kernel it = {call, sizeof...(Ts), parameters};
};

}  // namespace emulator
