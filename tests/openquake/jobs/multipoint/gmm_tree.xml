<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<logicTree logicTreeID="t">
<logicTreeBranchSet branchSetID="ga" uncertaintyType="gmpeModel" applyToTectonicRegionType="Stable Continental Crust">
  <logicTreeBranch branchID="ga1"><uncertaintyModel>NGAEastUSGSSammons3</uncertaintyModel><uncertaintyWeight>0.25</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="ga2"><uncertaintyModel>NGAEastUSGSSeedYA15</uncertaintyModel><uncertaintyWeight>0.25</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="ga3"><uncertaintyModel>[NGAEastUSGSGMPE]
gmpe_table = "nga_east_usgs_12.hdf5"
sigma_model = "PANEL"</uncertaintyModel><uncertaintyWeight>0.25</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="ga4"><uncertaintyModel>SilvaEtAl2002SingleCornerSaturation</uncertaintyModel><uncertaintyWeight>0.25</uncertaintyWeight></logicTreeBranch>
</logicTreeBranchSet>
<logicTreeBranchSet branchSetID="gb" uncertaintyType="gmpeModel" applyToTectonicRegionType="Active Shallow Crust">
  <logicTreeBranch branchID="gb1"><uncertaintyModel>BooreEtAl2014NoSOF</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="gb2"><uncertaintyModel>[BooreEtAl2014]
region = "CAL"</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
</logicTreeBranchSet>
</logicTree>
</nrml>
