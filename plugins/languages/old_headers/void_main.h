// Runs a `void main`, with or without arguments, and then exits with status 0.
__attribute__((weak)) void void_main();
#ifdef __cplusplus
__attribute__((weak)) void void_main(int, char **);
#endif

__attribute__((weak)) int main(int count, char **words) {
#ifdef __cplusplus
    void (*plain)() = void_main;
    plain ? plain() : void_main(count, words);
#else
    void_main(count, words);
#endif
    return 0;
}

#define main void_main
