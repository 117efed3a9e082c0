// As it was before namespaces.
#include <iomanip>
#include <iostream>
using namespace std;
