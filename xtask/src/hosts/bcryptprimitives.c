/* Rust's standard library takes its random numbers from this library of Windows 10, which Debian's
 * Wine 8 lacks. This stands in for it, by way of the function that Windows had before. */

__declspec(dllimport) unsigned char SystemFunction036(void *bytes, unsigned long length);

__declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long length) {
    return SystemFunction036(bytes, (unsigned long)length);
}
