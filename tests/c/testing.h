/* cmocka, after the headers that it needs. */
#ifndef TESTS_TESTING_H
#define TESTS_TESTING_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define LENGTH(array) (sizeof(array) / sizeof *(array))
#define assert_status(call, status) assert_int_equal(call, status)
#define assert_ok(call) assert_status(call, TWR_OK)

/* Every test takes cmocka's state, which few of them use. */
#define TEST(name) static void name(void **state __attribute__((unused)))

#endif
