/* The release of Ipopt whose interfaces arcnlp follows. */
#ifndef ARCNLP_IPOPT_CONFIG_H
#define ARCNLP_IPOPT_CONFIG_H

#define ARCNLP_IPOPT 1
#define IPOPT_VERSION "3.14.19"
#define IPOPT_VERSION_MAJOR 3
#define IPOPT_VERSION_MINOR 14
#define IPOPT_VERSION_RELEASE 19

#endif
