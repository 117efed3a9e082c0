// As it was before namespaces.
#include <iostream>
using namespace std;
